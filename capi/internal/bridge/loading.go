//go:build linux && cgo

package bridge

/*
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

void mmelcsGoStarted(void);
extern void (*mmelcsNoteHost)(void);

static sigset_t host_mask;
static struct sigaction host_sigpipe, host_sigurg;
static struct rlimit host_files;
static int plugged[STDERR_FILENO + 1];

// Go's syscall package sets the soft limit to one under the hard limit.
static int raised_by_go(const struct rlimit *files) { return files->rlim_cur == files->rlim_max - 1; }

// In a static link the host's constructors run after before_runtime, so entry.c calls this
// again. In the shared library the runtime has started by then, and its changes are not noted.
static void note_host(void)
{
    struct rlimit files;
    struct sigaction sigpipe;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0 && !raised_by_go(&files))
        host_files = files;
    if (sigaction(SIGPIPE, NULL, &sigpipe) == 0 && !(sigpipe.sa_flags & SA_SIGINFO))
        host_sigpipe = sigpipe;
}

__attribute__((constructor(101))) static void before_runtime(void)
{
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &host_mask);
    getrlimit(RLIMIT_NOFILE, &host_files);
    sigaction(SIGURG, NULL, &host_sigurg);
    note_host();
    mmelcsNoteHost = note_host;
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) >= 0)
            continue;
        int plug = open("/dev/null", O_RDWR | O_CLOEXEC);
        if (!(plugged[fd] = plug == fd) && plug >= 0)
            close(plug);
    }
}

static void *enter_go(void *unused)
{
    mmelcsGoStarted();
    return unused;
}

static void await_runtime(void)
{
    // Go's constructor catches SIGURG. A Go program, such as a test, has none, and starts in main.
    struct sigaction sigurg;
    if (sigaction(SIGURG, NULL, &sigurg) != 0 || sigurg.sa_handler == host_sigurg.sa_handler)
        return;
    // A thread that has entered Go keeps a signal stack, so a spare one does the waiting.
    pthread_t waiter;
    if (pthread_create(&waiter, NULL, enter_go, NULL) == 0)
        pthread_join(waiter, NULL);
    else
        enter_go(NULL);
}

__attribute__((constructor)) static void after_runtime(void)
{
    await_runtime();
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0 && raised_by_go(&files) && files.rlim_max == host_files.rlim_max)
        setrlimit(RLIMIT_NOFILE, &host_files);
    if (host_sigpipe.sa_handler == SIG_IGN)
        sigaction(SIGPIPE, &host_sigpipe, NULL);
    // A constructor of the host may have put its own file there, which exec would keep.
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (plugged[fd] && fcntl(fd, F_GETFD) == FD_CLOEXEC)
            close(fd);
    pthread_sigmask(SIG_SETMASK, &host_mask, NULL);
}

static void link_constructors(void) {}
*/
import "C"

// The runtime starts on a thread of its own, from a constructor. The two constructors here
// stand on either side of that one, and the second waits for it, so that all is in order
// before main begins or dlopen returns:
//
//   - The runtime's threads keep the signal mask of that moment. A host that uses sigwait or
//     signalfd would die of a SIGTERM that the kernel gave to one, so they start with all blocked.
//   - Go raises the open-file limit, and a descriptor past 1023 overruns the host's select.
//   - Go catches SIGPIPE, so the host's children would no longer inherit that it is ignored.
//   - Go keeps its cgroup's files open, which must not take the place of a closed stdin.
//
// The priority puts one constructor before Go's. The other follows Go's because only this
// call refers to its object, which a linker therefore takes from the archive later.
func init() { C.link_constructors() }
