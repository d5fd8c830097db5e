/* Lets `nieder kat test` try an implementation with NIST's crypto_kem_* interface. Build it in the
 * place of kat_kem.c and rng.c, and give it the name of its set:
 *
 *   cc -O2 -I. -o adapter adapter.c SOURCES
 *   nieder kat test -- ./adapter mceliece348864
 *
 * In a folder of PQClean's, such as crypto_kem/mceliece348864/clean, that is:
 *
 *   cc -O2 -I. -I../../../common -o adapter PATH/adapter.c *.c ../../../common/{aes,fips202}.c
 *
 * If that folder has no namespace.h, add -D'CRYPTO_NAMESPACE(name)=PQCLEAN_MCELIECE348864_CLEAN_##name'.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api.h"
#ifdef CRYPTO_BYTES
#include "crypto_kem.h"
typedef unsigned long long random_len;
#else
/* PQClean puts a prefix on each of NIST's names. */
#ifndef CRYPTO_NAMESPACE
#include "namespace.h"
#endif
#include "randombytes.h"
typedef size_t random_len;
#define CRYPTO_PUBLICKEYBYTES CRYPTO_NAMESPACE(CRYPTO_PUBLICKEYBYTES)
#define CRYPTO_SECRETKEYBYTES CRYPTO_NAMESPACE(CRYPTO_SECRETKEYBYTES)
#define CRYPTO_CIPHERTEXTBYTES CRYPTO_NAMESPACE(CRYPTO_CIPHERTEXTBYTES)
#define CRYPTO_BYTES CRYPTO_NAMESPACE(CRYPTO_BYTES)
#define crypto_kem_keypair CRYPTO_NAMESPACE(crypto_kem_keypair)
#define crypto_kem_enc CRYPTO_NAMESPACE(crypto_kem_enc)
#define crypto_kem_dec CRYPTO_NAMESPACE(crypto_kem_dec)
#endif

static char line[2 * CRYPTO_PUBLICKEYBYTES + 1000];
static unsigned char pk[CRYPTO_PUBLICKEYBYTES], sk[CRYPTO_SECRETKEYBYTES];
static unsigned char ct[CRYPTO_CIPHERTEXTBYTES], ss[CRYPTO_BYTES], seed[32];
static int has_seed;

/* Key generation makes one request, for its seed. Other bytes need not be secret in a test. */
int randombytes(unsigned char *out, random_len len) {
    for (random_len i = 0; i < len; i++)
        out[i] = has_seed && len == sizeof seed ? seed[i] : (unsigned char)(rand() >> 4);
    has_seed = 0;
    return 0;
}

/* The text of a field. Requests hold only plain strings, so no JSON parser is needed. */
static const char *field(const char *name) {
    char key[16];
    snprintf(key, sizeof key, "\"%s\"", name);
    const char *found = strstr(line, key);
    return found ? strchr(found + strlen(key), '"') + 1 : "";
}

static int is(const char *name, const char *value) {
    return strncmp(field(name), value, strlen(value)) == 0 && field(name)[strlen(value)] == '"';
}

static int digit(char c) { return c <= '9' ? c - '0' : c - 'a' + 10; }

static void get(const char *name, unsigned char *out, size_t len) {
    const char *hex = field(name);
    for (size_t i = 0; i < len; i++)
        out[i] = (unsigned char)(16 * digit(hex[2 * i]) + digit(hex[2 * i + 1]));
}

static void put(const char *before, const char *name, const unsigned char *bytes, size_t len) {
    printf("%s\"%s\": \"", before, name);
    for (size_t i = 0; i < len; i++)
        printf("%02x", bytes[i]);
    putchar('"');
}

/* Prints the answer without its closing brace. Returns 0, or what the implementation returned. */
static int answer(const char *set) {
    int status = 0;
    if (is("set", set) && is("op", "keygen")) {
        get("seed", seed, sizeof seed);
        has_seed = 1;
        if ((status = crypto_kem_keypair(pk, sk)) == 0) {
            put("{", "pk", pk, sizeof pk);
            put(", ", "sk", sk, sizeof sk);
        }
    } else if (is("set", set) && is("op", "encap")) {
        get("pk", pk, sizeof pk);
        if ((status = crypto_kem_enc(ct, ss, pk)) == 0) {
            put("{", "ct", ct, sizeof ct);
            put(", ", "ss", ss, sizeof ss);
        }
    } else if (is("set", set) && is("op", "decap")) {
        get("sk", sk, sizeof sk);
        get("ct", ct, sizeof ct);
        if ((status = crypto_kem_dec(ss, ct, sk)) == 0)
            put("{", "ss", ss, sizeof ss);
    } else {
        printf("{\"unsupported\": true");
    }
    return status;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: adapter SET\n", stderr);
        return 2;
    }
    while (fgets(line, sizeof line, stdin)) {
        /* A request for a larger set does not fit, and only its start matters. */
        if (!strchr(line, '\n'))
            for (int c = 0; c != '\n' && c != EOF;)
                c = getchar();
        int status = answer(argv[1]);
        if (status != 0)
            printf("{\"error\": \"it returned %d\"", status);
        puts("}");
        fflush(stdout);
    }
    return 0;
}
