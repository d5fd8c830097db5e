/* The promises about a library that is newly loaded. The argument is the path of libnieder_c.so.
 * tools/c-library/check builds it, with -rdynamic so that the library finds its hooks. */
#define _GNU_SOURCE
#undef NDEBUG
#include <assert.h>
#include <dlfcn.h>
#include <malloc.h>
#include <mceliece.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static unsigned char pk[mceliece348864f_PUBLICKEYBYTES], sk[mceliece8192128_SECRETKEYBYTES];
static unsigned char ct[mceliece8192128_CIPHERTEXTBYTES], k[32];
static void *library;

static void *symbol(const char *name) {
    void *found = dlsym(library, name);
    assert(found);
    return found;
}

static void (*keypair)(void *, void *);
static int (*enc)(void *, void *, void *), (*dec)(void *, void *, void *);
static int (*large_dec)(void *, void *, void *);

static void load(const char *path) {
    library = dlopen(path, RTLD_NOW);
    assert(library);
    *(void **)&keypair = symbol("mceliece_kem_348864f_keypair");
    *(void **)&enc = symbol("mceliece_kem_348864f_enc");
    *(void **)&dec = symbol("mceliece_kem_348864f_dec");
    *(void **)&large_dec = symbol("mceliece_kem_8192128_dec");
}

/* The two sets have different fields, and so different tables. */
static void *every_operation(void *unused) {
    assert(dec(k, ct, sk) == 0 && large_dec(k, ct, sk) == 0 && enc(ct, k, pk) == 0);
    keypair(pk, sk);
    return unused;
}

static void *fork_and_call(void *unused) {
    int status;
    pid_t child = fork();
    assert(child >= 0);
    if (child == 0) {
        alarm(60);
        every_operation(NULL);
        _exit(0);
    }
    assert(waitpid(child, &status, 0) == child && status == 0);
    return unused;
}

/* Detecting the back end reads the environment, and building a table allocates. At each such point
 * the first caller stands still while another thread forks. A lock that it held there would never
 * be released in the child. */
static _Thread_local int is_first_caller;
static int forks;

static void stand_still(void) {
    pthread_t other;
    if (!is_first_caller)
        return;
    is_first_caller = 0;
    assert(pthread_create(&other, NULL, fork_and_call, NULL) == 0);
    assert(pthread_join(other, NULL) == 0);
    forks++;
    is_first_caller = 1;
}

char *getenv(const char *name) {
    (void)name;
    stand_still();
    return NULL;
}

void *__libc_malloc(size_t len);

void *malloc(size_t len) {
    stand_still();
    return __libc_malloc(len);
}

static void a_child_forked_during_the_first_call_can_call(const char *path) {
    load(path);
    is_first_caller = 1;
    assert(dec(k, ct, sk) == 0);
    is_first_caller = 0;
    assert(forks > 1 && dlclose(library) == 0);
}

static size_t heap_after_a_load(const char *path) {
    load(path);
    every_operation(NULL);
    assert(dlclose(library) == 0);
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

/* The allocator's caches count as memory in use, so they are filled first. */
static void loading_again_leaks_nothing(const char *path) {
    size_t heap[20];
    for (int i = 0; i < 20; i++)
        heap[i] = heap_after_a_load(path);
    assert(heap[19] < heap[9] + 32 * 1024);
}

int main(int argc, char **argv) {
    assert(argc == 2);
    a_child_forked_during_the_first_call_can_call(argv[1]);
    loading_again_leaks_nothing(argv[1]);
    puts("forking and unloading are safe");
    return 0;
}
