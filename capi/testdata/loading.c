/* Loading leaves the process as it was. The program prepares a process, and starts itself in it
 * once for each case. With LIBRARY defined it uses dlopen, and otherwise it is linked. */
#include "check.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

static const int taken[] = {SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGWINCH};
static __typeof__(mmelcs_open) *open_module;
static __typeof__(mmelcs_close) *close_module;

static struct rlimit files(void)
{
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_NOFILE, &limit) == 0);
    return limit;
}

static void limit_files(rlim_t soft) { CHECK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){soft, files().rlim_max}) == 0); }

static int is(const char *name) { return getenv("CASE") && !strcmp(getenv("CASE"), name); }

__attribute__((constructor)) static void host_constructor(void)
{
    if (is("constructor"))
        limit_files(300);
}

static void load(void)
{
#ifdef LIBRARY
    void *library = dlopen(LIBRARY, RTLD_LAZY);
    CHECK(library);
    open_module = dlsym(library, "mmelcs_open");
    close_module = dlsym(library, "mmelcs_close");
#else
    open_module = mmelcs_open;
    close_module = mmelcs_close;
#endif
}

static mmelcs_module start(void)
{
    static const uint8_t yaml[] = "{origin_host: mme.lab.example, origin_realm: lab.example,"
                                  " listen: ['tcp://127.0.0.1:0'], gmlcs: [{host: gmlc.lab.example}]}";
    mmelcs_options options = {.size = sizeof options, .yaml = {yaml, sizeof yaml - 1}};
    mmelcs_module m;
    CHECK(open_module(&options, &m, &error) == MMELCS_OK);
    return m;
}

static void check_signals_are_as_inherited(void)
{
    sigset_t mask;
    stack_t stack;
    CHECK(pthread_sigmask(SIG_BLOCK, NULL, &mask) == 0);
    CHECK(sigaltstack(NULL, &stack) == 0 && stack.ss_flags == SS_DISABLE);
    for (int number = 1; number < 32; number++) {
        struct sigaction action;
        CHECK(sigismember(&mask, number) == (number == SIGPROF) && sigaction(number, NULL, &action) == 0);
        if (number != SIGSEGV && number != SIGBUS && number != SIGFPE && number != SIGURG)
            CHECK(action.sa_handler == (number == SIGPIPE ? SIG_IGN : SIG_DFL));
    }
}

/* Nobody waits when a signal is sent, so any thread that had it unblocked would take it. */
static void check_signals_reach_sigwait(const sigset_t *set)
{
    for (size_t i = 0; i < sizeof taken / sizeof *taken; i++) {
        CHECK(kill(getpid(), taken[i]) == 0);
        usleep(2000);
        int got;
        while ((got = sigtimedwait(set, NULL, &(struct timespec){5, 0})) < 0 && errno == EINTR) {
        }
        CHECK(got == taken[i]);
    }
}

static void run_case(void)
{
    load();
    rlim_t want = is("constructor") ? 300 : 512;
    CHECK(files().rlim_cur == want);
    CHECK(fcntl(STDIN_FILENO, F_GETFD) < 0 && fcntl(STDOUT_FILENO, F_GETFD) < 0);
    check_signals_are_as_inherited();

    if (is("main"))
        limit_files(want = files().rlim_max - 1); /* the very value that Go sets */
    if (is("close-all"))
        for (int fd = 3; fd < 512; fd++)
            close(fd);
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < sizeof taken / sizeof *taken; i++)
        sigaddset(&set, taken[i]);
    CHECK(pthread_sigmask(SIG_BLOCK, &set, NULL) == 0);

    mmelcs_module m = start();
    check_signals_reach_sigwait(&set);
    CHECK(close_module(m, 1000, &error) == MMELCS_OK);
    CHECK(files().rlim_cur == want);
}

static void spawn(char **argv, const char *name)
{
    CHECK(setenv("CASE", name, 1) == 0);
    pid_t child = fork();
    if (!child) {
        sigset_t mask;
        sigemptyset(&mask);
        sigaddset(&mask, SIGPROF);
        sigprocmask(SIG_SETMASK, &mask, NULL);
        for (int number = 1; number < 32; number++)
            signal(number, number == SIGPIPE ? SIG_IGN : SIG_DFL);
        limit_files(512);
        close(STDIN_FILENO);
        close(STDOUT_FILENO);
        execv(argv[0], argv);
        _exit(2);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    snprintf(error.message, sizeof error.message, "case %s ended with status %#x", name, status);
    CHECK(status == 0);
}

int main(int argc, char **argv)
{
    CHECK(argc == 1 && files().rlim_max > 513);
    if (getenv("CASE")) {
        run_case();
        return 0;
    }
    spawn(argv, "inherited");
    spawn(argv, "constructor");
    spawn(argv, "main");
    spawn(argv, "close-all");
    return 0;
}
