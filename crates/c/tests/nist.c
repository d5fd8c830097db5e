/* Prints record 0 of NIST's known answers, through NIST's interface alone. tools/c-library/check builds
 * it for each set. With -DOQS(name)=..., it goes through the functions of examples/oqs.c instead. */
#include <assert.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <string.h>

#include "api.h"
#include "crypto_kem.h"

/* The generator's AES-256 key, and then its counter. */
static unsigned char state[48];
static int is_broken;

/* Writes len bytes of keystream, and then renews the state from the next 48 and the input. */
static void generate(unsigned char *out, size_t len, const unsigned char input[48]) {
    unsigned char unused[16] = {0};
    int written;
    EVP_CIPHER_CTX *aes = EVP_CIPHER_CTX_new();
    assert(EVP_EncryptInit_ex(aes, EVP_aes_256_ctr(), NULL, state, state + 32));
    /* The counter goes up before each block, and the rest of the last block is lost. */
    assert(EVP_EncryptUpdate(aes, unused, &written, unused, 16));
    assert(EVP_EncryptUpdate(aes, memset(out, 0, len), &written, out, (int)len));
    assert(EVP_EncryptUpdate(aes, unused, &written, unused, (int)(-len % 16)));
    assert(EVP_EncryptUpdate(aes, state, &written, input, 48));
    EVP_CIPHER_CTX_free(aes);
}

static void start(const unsigned char seed[48]) {
    generate(memset(state, 0, sizeof state), 0, seed);
}

int randombytes(unsigned char *out, unsigned long long len) {
    generate(out, len, (const unsigned char[48]){0});
    return is_broken;
}

#ifdef OQS
#include "../examples/oqs.c"
void OQS_randombytes(uint8_t *out, size_t len) { randombytes(out, len); }
#define crypto_kem_keypair OQS(keypair)
#define crypto_kem_enc OQS(encaps)
#define crypto_kem_dec OQS(decaps)
#endif

static void print(const char *name, const unsigned char *bytes, size_t len) {
    printf("%s = ", name);
    for (size_t i = 0; i < len; i++)
        printf("%02X", bytes[i]);
    putchar('\n');
}

int main(int argc, char **argv) {
    static unsigned char pk[CRYPTO_PUBLICKEYBYTES], sk[CRYPTO_SECRETKEYBYTES];
    unsigned char seed[48], ct[CRYPTO_CIPHERTEXTBYTES], ss[CRYPTO_BYTES], back[crypto_kem_BYTES];
    assert(argc == 2 && strcmp(argv[1], CRYPTO_ALGNAME) == 0);
    for (size_t i = 0; i < sizeof seed; i++)
        seed[i] = (unsigned char)i;
    start(seed);
    randombytes(seed, sizeof seed);
    start(seed);

    assert(crypto_kem_keypair(pk, sk) == 0 && crypto_kem_enc(ct, ss, pk) == 0);
    assert(crypto_kem_dec(back, ct, sk) == 0 && memcmp(ss, back, sizeof ss) == 0);
    puts("count = 0");
    print("seed", seed, sizeof seed);
    print("pk", pk, sizeof pk);
    print("sk", sk, sizeof sk);
    print("ct", ct, sizeof ct);
    print("ss", ss, sizeof ss);

#ifndef OQS
    is_broken = 1;
    assert(crypto_kem_enc(ct, ss, pk) == -2 && crypto_kem_keypair(pk, sk) == -2);
#endif
    return 0;
}
