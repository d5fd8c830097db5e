/* nieder-c: Classic McEliece with the interface of NIST's submissions.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * Do not include this file itself. Put the folder nist/SET on the include path, and include its api.h
 * or crypto_kem.h. Those define NIEDER_SET as the set's name.
 *
 * The program supplies randombytes, which must fill its buffer and return 0. The functions return as
 * those of mceliece.h do, or -2 if randombytes fails.
 */
#ifndef NIEDER_NIST_H
#define NIEDER_NIST_H

#include "mceliece.h"

/* The second step lets NIEDER_SET expand before it is joined or quoted. */
#define NIEDER_JOIN_(before, set, after) before##set##after
#define NIEDER_JOIN(before, set, after) NIEDER_JOIN_(before, set, after)
#define NIEDER_QUOTE_(set) #set
#define NIEDER_QUOTE(set) NIEDER_QUOTE_(set)

#define CRYPTO_ALGNAME NIEDER_QUOTE(NIEDER_SET)
#define CRYPTO_PUBLICKEYBYTES NIEDER_JOIN(, NIEDER_SET, _PUBLICKEYBYTES)
#define CRYPTO_SECRETKEYBYTES NIEDER_JOIN(, NIEDER_SET, _SECRETKEYBYTES)
#define CRYPTO_CIPHERTEXTBYTES NIEDER_JOIN(, NIEDER_SET, _CIPHERTEXTBYTES)
#define CRYPTO_BYTES NIEDER_JOIN(, NIEDER_SET, _BYTES)

/* SUPERCOP's names for the same. */
#define crypto_kem_PRIMITIVE CRYPTO_ALGNAME
#define crypto_kem_PUBLICKEYBYTES CRYPTO_PUBLICKEYBYTES
#define crypto_kem_SECRETKEYBYTES CRYPTO_SECRETKEYBYTES
#define crypto_kem_CIPHERTEXTBYTES CRYPTO_CIPHERTEXTBYTES
#define crypto_kem_BYTES CRYPTO_BYTES

#ifdef __cplusplus
extern "C" {
#endif

int randombytes(unsigned char *x, unsigned long long xlen);

static inline int nieder_randombytes(void *unused, unsigned char *out, size_t len) {
    (void)unused;
    return randombytes(out, len);
}

static inline int crypto_kem_keypair(unsigned char *pk, unsigned char *sk) {
    /* The key replaces its seed, so no copy is left to wipe. */
    if (randombytes(sk, 32) != 0)
        return -2;
    NIEDER_JOIN(nieder_, NIEDER_SET, _keypair_from_seed)(pk, sk, sk);
    return 0;
}

static inline int crypto_kem_enc(unsigned char *ct, unsigned char *ss, const unsigned char *pk) {
    return NIEDER_JOIN(nieder_, NIEDER_SET, _enc_with_random)(ct, ss, pk, nieder_randombytes, NULL);
}

static inline int crypto_kem_dec(unsigned char *ss, const unsigned char *ct, const unsigned char *sk) {
    return NIEDER_JOIN(, NIEDER_SET, _dec)(ss, ct, sk);
}

#ifdef __cplusplus
}
#endif

#endif
