/* The promises that only a C process can test: threads, stack, randomness, fork and aborts.
 * tools/c-library/check builds it, with -rdynamic so that the library finds its getrandom. */
#define _GNU_SOURCE
#undef NDEBUG
#include <assert.h>
#include <errno.h>
#include <mceliece.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define STACK (256 * 1024)
#define COUNT(array) (sizeof(array) / sizeof *(array))

struct set {
    size_t pk, sk, ct;
    void (*keypair)(unsigned char *, unsigned char *);
    int (*enc)(unsigned char *, unsigned char *, const unsigned char *);
    int (*dec)(unsigned char *, const unsigned char *, const unsigned char *);
};

#define SET(s)                                                                                     \
    { s##_PUBLICKEYBYTES, s##_SECRETKEYBYTES, s##_CIPHERTEXTBYTES, s##_keypair, s##_enc, s##_dec }
#define VARIANTS(s) SET(s), SET(s##f), SET(s##pc), SET(s##pcf)

static struct set sets[] = {VARIANTS(mceliece348864), VARIANTS(mceliece460896),
                            VARIANTS(mceliece6688128), VARIANTS(mceliece6960119),
                            VARIANTS(mceliece8192128)};

static enum { REAL, FIXED, BROKEN } randomness = REAL;
static const unsigned char fixed[32] = "thirty-two bytes that stand out";

ssize_t getrandom(void *out, size_t len, unsigned flags) {
    switch (randomness) {
    case FIXED:
        for (size_t i = 0; i < len; i++)
            ((unsigned char *)out)[i] = fixed[i % sizeof fixed];
        return (ssize_t)len;
    case BROKEN:
        errno = EIO;
        return -1;
    default:
        return syscall(SYS_getrandom, out, len, flags);
    }
}

static void *exchange(void *argument) {
    const struct set *set = argument;
    unsigned char *memory = malloc(1 + set->pk + set->sk + set->ct), sent[32], received[32];
    assert(memory);
    unsigned char *pk = memory + 1, *sk = pk + set->pk, *ct = sk + set->sk;
    set->keypair(pk, sk);
    for (int i = 0; i < 20; i++) {
        assert(set->enc(ct, sent, pk) == 0 && set->dec(received, ct, sk) == 0);
        assert(memcmp(sent, received, 32) == 0);
    }
    free(memory);
    return NULL;
}

/* It runs first, so that the threads also race for the library's first call. */
static void all_sets_run_at_once_on_small_stacks(void) {
    pthread_t threads[COUNT(sets)];
    pthread_attr_t small;
    assert(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, STACK) == 0);
    for (size_t i = 0; i < COUNT(sets); i++)
        assert(pthread_create(&threads[i], &small, exchange, &sets[i]) == 0);
    for (size_t i = 0; i < COUNT(sets); i++)
        assert(pthread_join(threads[i], NULL) == 0);
}

/* The other tests use one set, and these buffers. */
static unsigned char pk[mceliece348864f_PUBLICKEYBYTES], sk[mceliece348864f_SECRETKEYBYTES];
static unsigned char ct[mceliece348864f_CIPHERTEXTBYTES], k[mceliece348864f_BYTES];

static void keypair(void) { mceliece348864f_keypair(pk, sk); }
static void enc(void) { assert(mceliece348864f_enc(ct, k, pk) == 0); }
static void dec(void) { assert(mceliece348864f_dec(k, ct, sk) == 0); }

static int repeats(void (*operation)(void), const unsigned char *secret) {
    unsigned char first[32];
    operation();
    memcpy(first, secret, 32);
    operation();
    return memcmp(first, secret, 32) == 0;
}

static void secrets_come_from_the_system_alone(void) {
    randomness = FIXED;
    assert(repeats(keypair, sk) && repeats(enc, k));
    randomness = REAL;
    assert(!repeats(keypair, sk) && !repeats(enc, k));
}

/* Runs `work` in a child, and returns its status. `said` gets the start of its standard error. */
static int in_child(void (*work)(void), char said[static 100]) {
    int ends[2], status;
    assert(pipe(ends) == 0);
    pid_t child = fork();
    assert(child >= 0);
    if (child == 0) {
        struct rlimit no_core = {0, 0};
        assert(setrlimit(RLIMIT_CORE, &no_core) == 0 && dup2(ends[1], 2) == 2);
        work();
        _exit(0);
    }
    assert(close(ends[1]) == 0 && waitpid(child, &status, 0) == child);
    memset(said, 0, 100);
    assert(read(ends[0], said, 99) > 0 && close(ends[0]) == 0);
    return status;
}

static void enc_and_tell(void) {
    enc();
    assert(write(2, k, 32) == 32);
}

static void a_fork_repeats_no_secret(void) {
    char said[100];
    assert(in_child(enc_and_tell, said) == 0);
    enc();
    assert(memcmp(said, k, 32) != 0);
}

static int aborts(void (*work)(void), const char *message) {
    char said[100];
    int status = in_child(work, said);
    return WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT && strstr(said, message);
}

static void keypair_to_null(void) { mceliece348864f_keypair(pk, NULL); }
static void enc_of_null(void) { mceliece348864f_enc(ct, k, NULL); }
static void dec_of_null(void) { mceliece348864f_dec(k, NULL, sk); }
static void seed_of_null(void) { nieder_mceliece348864f_keypair_from_seed(pk, sk, NULL); }
static void null_generator(void) { nieder_mceliece348864f_enc_with_random(ct, k, pk, NULL, NULL); }

static void what_cannot_be_reported_aborts(void) {
    randomness = BROKEN;
    assert(aborts(keypair, "no random bytes") && aborts(enc, "no random bytes"));
    randomness = REAL;
    assert(aborts(keypair_to_null, "null") && aborts(enc_of_null, "null"));
    assert(aborts(dec_of_null, "null") && aborts(seed_of_null, "null"));
    assert(aborts(null_generator, "null"));
}

static void *call(void *operation) {
    (*(void (**)(void))operation)();
    return NULL;
}

/* Whether either half of `secret` is on the stack after `operation`. */
static int leaves(void (*operation)(void), const unsigned char *secret) {
    static _Alignas(4096) unsigned char stack[STACK];
    pthread_t thread;
    pthread_attr_t own;
    memset(stack, 0, STACK);
    assert(pthread_attr_init(&own) == 0 && pthread_attr_setstack(&own, stack, STACK) == 0);
    assert(pthread_create(&thread, &own, call, &operation) == 0 && pthread_join(thread, NULL) == 0);
    return memmem(stack, STACK, secret, 16) || memmem(stack, STACK, secret + 16, 16);
}

static void careless(void) {
    unsigned char frame[8192];
    assert(getrandom(frame, sizeof frame, 0) == sizeof frame);
    __asm__ volatile("" : : "r"(frame) : "memory");
}

static void seeded(void) { nieder_mceliece348864f_keypair_from_seed(pk, sk, fixed); }

static void no_secret_stays_on_the_stack(void) {
    randomness = FIXED;
    assert(leaves(careless, fixed));
    assert(!leaves(keypair, fixed) && !leaves(enc, fixed) && !leaves(enc, k) && !leaves(dec, k));
    assert(!leaves(seeded, fixed));
    randomness = REAL;
}

int main(void) {
    all_sets_run_at_once_on_small_stacks();
    secrets_come_from_the_system_alone();
    a_fork_repeats_no_secret();
    what_cannot_be_reported_aborts();
    no_secret_stays_on_the_stack();
    puts("the contract holds");
    return 0;
}
