/* The Classic McEliece functions of liboqs 0.9 and later, from nieder's. Compile this in the place of
 * liboqs's own code for them. The bytes come from OQS_randombytes, so its known answers stay the same.
 *
 *   cc -c oqs.c $(pkg-config --cflags nieder-c liboqs)
 */
#include <mceliece.h>
#include <oqs/oqs.h>

static int draw(void *unused, unsigned char *out, size_t len) {
    (void)unused;
    OQS_randombytes(out, len);
    return 0;
}

#define PROVIDE(set)                                                                                        \
    _Static_assert(OQS_KEM_classic_mceliece_##set##_length_secret_key == mceliece##set##_SECRETKEYBYTES,    \
                   "this liboqs has the keys of round 2");                                                  \
    OQS_STATUS OQS_KEM_classic_mceliece_##set##_keypair(uint8_t *pk, uint8_t *sk) {                         \
        OQS_randombytes(sk, 32); /* The key replaces its seed. */                                           \
        nieder_mceliece##set##_keypair_from_seed(pk, sk, sk);                                               \
        return OQS_SUCCESS;                                                                                 \
    }                                                                                                       \
    OQS_STATUS OQS_KEM_classic_mceliece_##set##_encaps(uint8_t *ct, uint8_t *ss, const uint8_t *pk) {       \
        return nieder_mceliece##set##_enc_with_random(ct, ss, pk, draw, NULL) ? OQS_ERROR : OQS_SUCCESS;    \
    }                                                                                                       \
    OQS_STATUS OQS_KEM_classic_mceliece_##set##_decaps(uint8_t *ss, const uint8_t *ct, const uint8_t *sk) { \
        return mceliece##set##_dec(ss, ct, sk) ? OQS_ERROR : OQS_SUCCESS;                                   \
    }

/* Name each set that your liboqs has. */
PROVIDE(348864)
PROVIDE(6960119f)
