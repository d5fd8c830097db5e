/* nieder-c: Classic McEliece with the interface of libmceliece.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * Each parameter set SET has three functions:
 *
 *   mcelieceSET_keypair(pk, sk)   makes a public key and its secret key
 *   mcelieceSET_enc(ct, k, pk)    makes a shared secret k and its ciphertext
 *   mcelieceSET_dec(k, ct, sk)    recovers k
 *
 * and a macro for the length of each buffer:
 *
 *   pk   mcelieceSET_PUBLICKEYBYTES     ct   mcelieceSET_CIPHERTEXTBYTES
 *   sk   mcelieceSET_SECRETKEYBYTES     k    mcelieceSET_BYTES
 *
 * enc and dec return 0, unless a padding bit is set in pk or ct, which only the 6960119 sets have.
 * Then they return -1: enc fills ct and k with zeros, and dec fills k with 0xff. Any other false
 * ciphertext gives 0 and an unrelated k.
 *
 * Two more functions of each set are nieder's own. They take their randomness from the caller, so
 * they can reproduce known answers:
 *
 *   nieder_mcelieceSET_keypair_from_seed(pk, sk, seed)
 *   nieder_mcelieceSET_enc_with_random(ct, k, pk, random, context)
 *
 * seed is the specification's delta, and has 32 bytes. enc_with_random calls random once for each
 * attempt at an error vector, and returns as enc does. But if random fails, or 1000 attempts do, it
 * returns -2 and fills ct and k with zeros. In real use the seed and the generator's bytes must be
 * secret and uniformly random.
 *
 * A buffer may have any alignment, and an output may overlap an input. Any number of threads may
 * call at once, each on 256 KiB of stack. The process is aborted, with a message, if a pointer is
 * null or the system has no randomness or no memory to give.
 */
#ifndef NIEDER_MCELIECE_H
#define NIEDER_MCELIECE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Fills out with len bytes and returns 0, or returns anything else if it cannot. It must return, and
 * must not change pk. context is the caller's own, and may be null. */
typedef int nieder_random(void *context, unsigned char *out, size_t len);

/* Like dec, with a secret key from NIST's round 2. The lengths choose the set. It returns -1 and fills
 * k with 0xff if they fit none, if sk is no such key, or if ct has a padding bit set. */
int nieder_mceliece_round2_dec(unsigned char *k, const unsigned char *ct, size_t ct_len, const unsigned char *sk, size_t sk_len);

void mceliece_kem_348864_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_348864_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_348864_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece348864_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece348864_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_348864_PUBLICKEYBYTES 261120
#define mceliece_kem_348864_SECRETKEYBYTES 6492
#define mceliece_kem_348864_CIPHERTEXTBYTES 96
#define mceliece_kem_348864_BYTES 32
#define mceliece348864_keypair mceliece_kem_348864_keypair
#define mceliece348864_enc mceliece_kem_348864_enc
#define mceliece348864_dec mceliece_kem_348864_dec
#define mceliece348864_PUBLICKEYBYTES mceliece_kem_348864_PUBLICKEYBYTES
#define mceliece348864_SECRETKEYBYTES mceliece_kem_348864_SECRETKEYBYTES
#define mceliece348864_CIPHERTEXTBYTES mceliece_kem_348864_CIPHERTEXTBYTES
#define mceliece348864_BYTES mceliece_kem_348864_BYTES

void mceliece_kem_348864f_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_348864f_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_348864f_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece348864f_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece348864f_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_348864f_PUBLICKEYBYTES 261120
#define mceliece_kem_348864f_SECRETKEYBYTES 6492
#define mceliece_kem_348864f_CIPHERTEXTBYTES 96
#define mceliece_kem_348864f_BYTES 32
#define mceliece348864f_keypair mceliece_kem_348864f_keypair
#define mceliece348864f_enc mceliece_kem_348864f_enc
#define mceliece348864f_dec mceliece_kem_348864f_dec
#define mceliece348864f_PUBLICKEYBYTES mceliece_kem_348864f_PUBLICKEYBYTES
#define mceliece348864f_SECRETKEYBYTES mceliece_kem_348864f_SECRETKEYBYTES
#define mceliece348864f_CIPHERTEXTBYTES mceliece_kem_348864f_CIPHERTEXTBYTES
#define mceliece348864f_BYTES mceliece_kem_348864f_BYTES

void mceliece_kem_348864pc_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_348864pc_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_348864pc_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece348864pc_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece348864pc_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_348864pc_PUBLICKEYBYTES 261120
#define mceliece_kem_348864pc_SECRETKEYBYTES 6492
#define mceliece_kem_348864pc_CIPHERTEXTBYTES 128
#define mceliece_kem_348864pc_BYTES 32
#define mceliece348864pc_keypair mceliece_kem_348864pc_keypair
#define mceliece348864pc_enc mceliece_kem_348864pc_enc
#define mceliece348864pc_dec mceliece_kem_348864pc_dec
#define mceliece348864pc_PUBLICKEYBYTES mceliece_kem_348864pc_PUBLICKEYBYTES
#define mceliece348864pc_SECRETKEYBYTES mceliece_kem_348864pc_SECRETKEYBYTES
#define mceliece348864pc_CIPHERTEXTBYTES mceliece_kem_348864pc_CIPHERTEXTBYTES
#define mceliece348864pc_BYTES mceliece_kem_348864pc_BYTES

void mceliece_kem_348864pcf_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_348864pcf_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_348864pcf_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece348864pcf_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece348864pcf_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_348864pcf_PUBLICKEYBYTES 261120
#define mceliece_kem_348864pcf_SECRETKEYBYTES 6492
#define mceliece_kem_348864pcf_CIPHERTEXTBYTES 128
#define mceliece_kem_348864pcf_BYTES 32
#define mceliece348864pcf_keypair mceliece_kem_348864pcf_keypair
#define mceliece348864pcf_enc mceliece_kem_348864pcf_enc
#define mceliece348864pcf_dec mceliece_kem_348864pcf_dec
#define mceliece348864pcf_PUBLICKEYBYTES mceliece_kem_348864pcf_PUBLICKEYBYTES
#define mceliece348864pcf_SECRETKEYBYTES mceliece_kem_348864pcf_SECRETKEYBYTES
#define mceliece348864pcf_CIPHERTEXTBYTES mceliece_kem_348864pcf_CIPHERTEXTBYTES
#define mceliece348864pcf_BYTES mceliece_kem_348864pcf_BYTES

void mceliece_kem_460896_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_460896_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_460896_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece460896_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece460896_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_460896_PUBLICKEYBYTES 524160
#define mceliece_kem_460896_SECRETKEYBYTES 13608
#define mceliece_kem_460896_CIPHERTEXTBYTES 156
#define mceliece_kem_460896_BYTES 32
#define mceliece460896_keypair mceliece_kem_460896_keypair
#define mceliece460896_enc mceliece_kem_460896_enc
#define mceliece460896_dec mceliece_kem_460896_dec
#define mceliece460896_PUBLICKEYBYTES mceliece_kem_460896_PUBLICKEYBYTES
#define mceliece460896_SECRETKEYBYTES mceliece_kem_460896_SECRETKEYBYTES
#define mceliece460896_CIPHERTEXTBYTES mceliece_kem_460896_CIPHERTEXTBYTES
#define mceliece460896_BYTES mceliece_kem_460896_BYTES

void mceliece_kem_460896f_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_460896f_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_460896f_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece460896f_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece460896f_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_460896f_PUBLICKEYBYTES 524160
#define mceliece_kem_460896f_SECRETKEYBYTES 13608
#define mceliece_kem_460896f_CIPHERTEXTBYTES 156
#define mceliece_kem_460896f_BYTES 32
#define mceliece460896f_keypair mceliece_kem_460896f_keypair
#define mceliece460896f_enc mceliece_kem_460896f_enc
#define mceliece460896f_dec mceliece_kem_460896f_dec
#define mceliece460896f_PUBLICKEYBYTES mceliece_kem_460896f_PUBLICKEYBYTES
#define mceliece460896f_SECRETKEYBYTES mceliece_kem_460896f_SECRETKEYBYTES
#define mceliece460896f_CIPHERTEXTBYTES mceliece_kem_460896f_CIPHERTEXTBYTES
#define mceliece460896f_BYTES mceliece_kem_460896f_BYTES

void mceliece_kem_460896pc_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_460896pc_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_460896pc_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece460896pc_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece460896pc_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_460896pc_PUBLICKEYBYTES 524160
#define mceliece_kem_460896pc_SECRETKEYBYTES 13608
#define mceliece_kem_460896pc_CIPHERTEXTBYTES 188
#define mceliece_kem_460896pc_BYTES 32
#define mceliece460896pc_keypair mceliece_kem_460896pc_keypair
#define mceliece460896pc_enc mceliece_kem_460896pc_enc
#define mceliece460896pc_dec mceliece_kem_460896pc_dec
#define mceliece460896pc_PUBLICKEYBYTES mceliece_kem_460896pc_PUBLICKEYBYTES
#define mceliece460896pc_SECRETKEYBYTES mceliece_kem_460896pc_SECRETKEYBYTES
#define mceliece460896pc_CIPHERTEXTBYTES mceliece_kem_460896pc_CIPHERTEXTBYTES
#define mceliece460896pc_BYTES mceliece_kem_460896pc_BYTES

void mceliece_kem_460896pcf_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_460896pcf_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_460896pcf_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece460896pcf_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece460896pcf_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_460896pcf_PUBLICKEYBYTES 524160
#define mceliece_kem_460896pcf_SECRETKEYBYTES 13608
#define mceliece_kem_460896pcf_CIPHERTEXTBYTES 188
#define mceliece_kem_460896pcf_BYTES 32
#define mceliece460896pcf_keypair mceliece_kem_460896pcf_keypair
#define mceliece460896pcf_enc mceliece_kem_460896pcf_enc
#define mceliece460896pcf_dec mceliece_kem_460896pcf_dec
#define mceliece460896pcf_PUBLICKEYBYTES mceliece_kem_460896pcf_PUBLICKEYBYTES
#define mceliece460896pcf_SECRETKEYBYTES mceliece_kem_460896pcf_SECRETKEYBYTES
#define mceliece460896pcf_CIPHERTEXTBYTES mceliece_kem_460896pcf_CIPHERTEXTBYTES
#define mceliece460896pcf_BYTES mceliece_kem_460896pcf_BYTES

void mceliece_kem_6688128_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_6688128_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_6688128_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece6688128_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece6688128_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_6688128_PUBLICKEYBYTES 1044992
#define mceliece_kem_6688128_SECRETKEYBYTES 13932
#define mceliece_kem_6688128_CIPHERTEXTBYTES 208
#define mceliece_kem_6688128_BYTES 32
#define mceliece6688128_keypair mceliece_kem_6688128_keypair
#define mceliece6688128_enc mceliece_kem_6688128_enc
#define mceliece6688128_dec mceliece_kem_6688128_dec
#define mceliece6688128_PUBLICKEYBYTES mceliece_kem_6688128_PUBLICKEYBYTES
#define mceliece6688128_SECRETKEYBYTES mceliece_kem_6688128_SECRETKEYBYTES
#define mceliece6688128_CIPHERTEXTBYTES mceliece_kem_6688128_CIPHERTEXTBYTES
#define mceliece6688128_BYTES mceliece_kem_6688128_BYTES

void mceliece_kem_6688128f_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_6688128f_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_6688128f_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece6688128f_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece6688128f_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_6688128f_PUBLICKEYBYTES 1044992
#define mceliece_kem_6688128f_SECRETKEYBYTES 13932
#define mceliece_kem_6688128f_CIPHERTEXTBYTES 208
#define mceliece_kem_6688128f_BYTES 32
#define mceliece6688128f_keypair mceliece_kem_6688128f_keypair
#define mceliece6688128f_enc mceliece_kem_6688128f_enc
#define mceliece6688128f_dec mceliece_kem_6688128f_dec
#define mceliece6688128f_PUBLICKEYBYTES mceliece_kem_6688128f_PUBLICKEYBYTES
#define mceliece6688128f_SECRETKEYBYTES mceliece_kem_6688128f_SECRETKEYBYTES
#define mceliece6688128f_CIPHERTEXTBYTES mceliece_kem_6688128f_CIPHERTEXTBYTES
#define mceliece6688128f_BYTES mceliece_kem_6688128f_BYTES

void mceliece_kem_6688128pc_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_6688128pc_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_6688128pc_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece6688128pc_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece6688128pc_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_6688128pc_PUBLICKEYBYTES 1044992
#define mceliece_kem_6688128pc_SECRETKEYBYTES 13932
#define mceliece_kem_6688128pc_CIPHERTEXTBYTES 240
#define mceliece_kem_6688128pc_BYTES 32
#define mceliece6688128pc_keypair mceliece_kem_6688128pc_keypair
#define mceliece6688128pc_enc mceliece_kem_6688128pc_enc
#define mceliece6688128pc_dec mceliece_kem_6688128pc_dec
#define mceliece6688128pc_PUBLICKEYBYTES mceliece_kem_6688128pc_PUBLICKEYBYTES
#define mceliece6688128pc_SECRETKEYBYTES mceliece_kem_6688128pc_SECRETKEYBYTES
#define mceliece6688128pc_CIPHERTEXTBYTES mceliece_kem_6688128pc_CIPHERTEXTBYTES
#define mceliece6688128pc_BYTES mceliece_kem_6688128pc_BYTES

void mceliece_kem_6688128pcf_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_6688128pcf_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_6688128pcf_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece6688128pcf_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece6688128pcf_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_6688128pcf_PUBLICKEYBYTES 1044992
#define mceliece_kem_6688128pcf_SECRETKEYBYTES 13932
#define mceliece_kem_6688128pcf_CIPHERTEXTBYTES 240
#define mceliece_kem_6688128pcf_BYTES 32
#define mceliece6688128pcf_keypair mceliece_kem_6688128pcf_keypair
#define mceliece6688128pcf_enc mceliece_kem_6688128pcf_enc
#define mceliece6688128pcf_dec mceliece_kem_6688128pcf_dec
#define mceliece6688128pcf_PUBLICKEYBYTES mceliece_kem_6688128pcf_PUBLICKEYBYTES
#define mceliece6688128pcf_SECRETKEYBYTES mceliece_kem_6688128pcf_SECRETKEYBYTES
#define mceliece6688128pcf_CIPHERTEXTBYTES mceliece_kem_6688128pcf_CIPHERTEXTBYTES
#define mceliece6688128pcf_BYTES mceliece_kem_6688128pcf_BYTES

void mceliece_kem_6960119_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_6960119_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_6960119_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece6960119_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece6960119_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_6960119_PUBLICKEYBYTES 1047319
#define mceliece_kem_6960119_SECRETKEYBYTES 13948
#define mceliece_kem_6960119_CIPHERTEXTBYTES 194
#define mceliece_kem_6960119_BYTES 32
#define mceliece6960119_keypair mceliece_kem_6960119_keypair
#define mceliece6960119_enc mceliece_kem_6960119_enc
#define mceliece6960119_dec mceliece_kem_6960119_dec
#define mceliece6960119_PUBLICKEYBYTES mceliece_kem_6960119_PUBLICKEYBYTES
#define mceliece6960119_SECRETKEYBYTES mceliece_kem_6960119_SECRETKEYBYTES
#define mceliece6960119_CIPHERTEXTBYTES mceliece_kem_6960119_CIPHERTEXTBYTES
#define mceliece6960119_BYTES mceliece_kem_6960119_BYTES

void mceliece_kem_6960119f_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_6960119f_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_6960119f_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece6960119f_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece6960119f_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_6960119f_PUBLICKEYBYTES 1047319
#define mceliece_kem_6960119f_SECRETKEYBYTES 13948
#define mceliece_kem_6960119f_CIPHERTEXTBYTES 194
#define mceliece_kem_6960119f_BYTES 32
#define mceliece6960119f_keypair mceliece_kem_6960119f_keypair
#define mceliece6960119f_enc mceliece_kem_6960119f_enc
#define mceliece6960119f_dec mceliece_kem_6960119f_dec
#define mceliece6960119f_PUBLICKEYBYTES mceliece_kem_6960119f_PUBLICKEYBYTES
#define mceliece6960119f_SECRETKEYBYTES mceliece_kem_6960119f_SECRETKEYBYTES
#define mceliece6960119f_CIPHERTEXTBYTES mceliece_kem_6960119f_CIPHERTEXTBYTES
#define mceliece6960119f_BYTES mceliece_kem_6960119f_BYTES

void mceliece_kem_6960119pc_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_6960119pc_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_6960119pc_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece6960119pc_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece6960119pc_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_6960119pc_PUBLICKEYBYTES 1047319
#define mceliece_kem_6960119pc_SECRETKEYBYTES 13948
#define mceliece_kem_6960119pc_CIPHERTEXTBYTES 226
#define mceliece_kem_6960119pc_BYTES 32
#define mceliece6960119pc_keypair mceliece_kem_6960119pc_keypair
#define mceliece6960119pc_enc mceliece_kem_6960119pc_enc
#define mceliece6960119pc_dec mceliece_kem_6960119pc_dec
#define mceliece6960119pc_PUBLICKEYBYTES mceliece_kem_6960119pc_PUBLICKEYBYTES
#define mceliece6960119pc_SECRETKEYBYTES mceliece_kem_6960119pc_SECRETKEYBYTES
#define mceliece6960119pc_CIPHERTEXTBYTES mceliece_kem_6960119pc_CIPHERTEXTBYTES
#define mceliece6960119pc_BYTES mceliece_kem_6960119pc_BYTES

void mceliece_kem_6960119pcf_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_6960119pcf_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_6960119pcf_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece6960119pcf_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece6960119pcf_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_6960119pcf_PUBLICKEYBYTES 1047319
#define mceliece_kem_6960119pcf_SECRETKEYBYTES 13948
#define mceliece_kem_6960119pcf_CIPHERTEXTBYTES 226
#define mceliece_kem_6960119pcf_BYTES 32
#define mceliece6960119pcf_keypair mceliece_kem_6960119pcf_keypair
#define mceliece6960119pcf_enc mceliece_kem_6960119pcf_enc
#define mceliece6960119pcf_dec mceliece_kem_6960119pcf_dec
#define mceliece6960119pcf_PUBLICKEYBYTES mceliece_kem_6960119pcf_PUBLICKEYBYTES
#define mceliece6960119pcf_SECRETKEYBYTES mceliece_kem_6960119pcf_SECRETKEYBYTES
#define mceliece6960119pcf_CIPHERTEXTBYTES mceliece_kem_6960119pcf_CIPHERTEXTBYTES
#define mceliece6960119pcf_BYTES mceliece_kem_6960119pcf_BYTES

void mceliece_kem_8192128_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_8192128_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_8192128_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece8192128_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece8192128_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_8192128_PUBLICKEYBYTES 1357824
#define mceliece_kem_8192128_SECRETKEYBYTES 14120
#define mceliece_kem_8192128_CIPHERTEXTBYTES 208
#define mceliece_kem_8192128_BYTES 32
#define mceliece8192128_keypair mceliece_kem_8192128_keypair
#define mceliece8192128_enc mceliece_kem_8192128_enc
#define mceliece8192128_dec mceliece_kem_8192128_dec
#define mceliece8192128_PUBLICKEYBYTES mceliece_kem_8192128_PUBLICKEYBYTES
#define mceliece8192128_SECRETKEYBYTES mceliece_kem_8192128_SECRETKEYBYTES
#define mceliece8192128_CIPHERTEXTBYTES mceliece_kem_8192128_CIPHERTEXTBYTES
#define mceliece8192128_BYTES mceliece_kem_8192128_BYTES

void mceliece_kem_8192128f_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_8192128f_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_8192128f_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece8192128f_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece8192128f_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_8192128f_PUBLICKEYBYTES 1357824
#define mceliece_kem_8192128f_SECRETKEYBYTES 14120
#define mceliece_kem_8192128f_CIPHERTEXTBYTES 208
#define mceliece_kem_8192128f_BYTES 32
#define mceliece8192128f_keypair mceliece_kem_8192128f_keypair
#define mceliece8192128f_enc mceliece_kem_8192128f_enc
#define mceliece8192128f_dec mceliece_kem_8192128f_dec
#define mceliece8192128f_PUBLICKEYBYTES mceliece_kem_8192128f_PUBLICKEYBYTES
#define mceliece8192128f_SECRETKEYBYTES mceliece_kem_8192128f_SECRETKEYBYTES
#define mceliece8192128f_CIPHERTEXTBYTES mceliece_kem_8192128f_CIPHERTEXTBYTES
#define mceliece8192128f_BYTES mceliece_kem_8192128f_BYTES

void mceliece_kem_8192128pc_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_8192128pc_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_8192128pc_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece8192128pc_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece8192128pc_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_8192128pc_PUBLICKEYBYTES 1357824
#define mceliece_kem_8192128pc_SECRETKEYBYTES 14120
#define mceliece_kem_8192128pc_CIPHERTEXTBYTES 240
#define mceliece_kem_8192128pc_BYTES 32
#define mceliece8192128pc_keypair mceliece_kem_8192128pc_keypair
#define mceliece8192128pc_enc mceliece_kem_8192128pc_enc
#define mceliece8192128pc_dec mceliece_kem_8192128pc_dec
#define mceliece8192128pc_PUBLICKEYBYTES mceliece_kem_8192128pc_PUBLICKEYBYTES
#define mceliece8192128pc_SECRETKEYBYTES mceliece_kem_8192128pc_SECRETKEYBYTES
#define mceliece8192128pc_CIPHERTEXTBYTES mceliece_kem_8192128pc_CIPHERTEXTBYTES
#define mceliece8192128pc_BYTES mceliece_kem_8192128pc_BYTES

void mceliece_kem_8192128pcf_keypair(unsigned char *pk, unsigned char *sk);
int mceliece_kem_8192128pcf_enc(unsigned char *ct, unsigned char *k, const unsigned char *pk);
int mceliece_kem_8192128pcf_dec(unsigned char *k, const unsigned char *ct, const unsigned char *sk);
void nieder_mceliece8192128pcf_keypair_from_seed(unsigned char *pk, unsigned char *sk, const unsigned char *seed);
int nieder_mceliece8192128pcf_enc_with_random(unsigned char *ct, unsigned char *k, const unsigned char *pk, nieder_random *random, void *context);
#define mceliece_kem_8192128pcf_PUBLICKEYBYTES 1357824
#define mceliece_kem_8192128pcf_SECRETKEYBYTES 14120
#define mceliece_kem_8192128pcf_CIPHERTEXTBYTES 240
#define mceliece_kem_8192128pcf_BYTES 32
#define mceliece8192128pcf_keypair mceliece_kem_8192128pcf_keypair
#define mceliece8192128pcf_enc mceliece_kem_8192128pcf_enc
#define mceliece8192128pcf_dec mceliece_kem_8192128pcf_dec
#define mceliece8192128pcf_PUBLICKEYBYTES mceliece_kem_8192128pcf_PUBLICKEYBYTES
#define mceliece8192128pcf_SECRETKEYBYTES mceliece_kem_8192128pcf_SECRETKEYBYTES
#define mceliece8192128pcf_CIPHERTEXTBYTES mceliece_kem_8192128pcf_CIPHERTEXTBYTES
#define mceliece8192128pcf_BYTES mceliece_kem_8192128pcf_BYTES

#ifdef __cplusplus
}
#endif

#endif
