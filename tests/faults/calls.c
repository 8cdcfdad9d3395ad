/*
 * Failing system calls. A seccomp filter turns each into SIGSYS, and the handler makes the call or
 * does not. Unlike --wrap this reaches the calls inside libc, such as those of NSS and syslog().
 */
#include <err.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include "mapper/base/task.h"
#include "tests/faults/fault.h"

#if defined(__x86_64__)
static const int argument_registers[] = {REG_RDI, REG_RSI, REG_RDX, REG_R10, REG_R8, REG_R9};
#define ARGUMENT(machine, i) ((machine)->gregs[argument_registers[i]])
#define SET_RESULT(machine, value) ((machine)->gregs[REG_RAX] = (value))
#elif defined(__aarch64__)
#define ARGUMENT(machine, i) ((machine)->regs[i])
#define SET_RESULT(machine, value) ((machine)->regs[0] = (unsigned long)(value))
#else
#error "name this processor's registers for system calls"
#endif

/* Marks the handler's own calls, in the upper half of the sixth argument, which none below uses. */
#define PASS 0x766f6d73U

/* clang-format off */
#define CALL(name) {#name, SYS_##name}
static const struct call {
    const char *name;
    int number;
} calls[] = {
    CALL(openat), CALL(close), CALL(read), CALL(pread64), CALL(write), CALL(pwrite64), CALL(lseek),
    CALL(fstat), CALL(newfstatat), CALL(statx), CALL(getdents64), CALL(fcntl), CALL(ftruncate),
    CALL(utimensat), CALL(linkat), CALL(unlinkat), CALL(renameat), CALL(mkdirat), CALL(fchmod),
    CALL(fchmodat), CALL(faccessat), CALL(faccessat2), CALL(readlinkat), CALL(fsync), CALL(uname),
    CALL(socket), CALL(connect), CALL(sendto), CALL(prlimit64), CALL(clock_nanosleep),
#ifdef SYS_rename
    CALL(rename), CALL(unlink), CALL(mkdir), CALL(chmod), CALL(access), CALL(readlink),
#endif
};
/* clang-format on */

static bool is_chance(const struct fault *fault, const struct call *call, const long *arguments)
{
    static bool opened;

    if (fault->kind == FAULT_LOST_REPLY)
        return call->number == SYS_linkat || strstr(call->name, "unlink") != NULL ||
               strstr(call->name, "rename") != NULL;
    if (fault->kind != FAULT_MEDDLE)
        return true;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): it comes from a register. */
    opened |= call->number == SYS_openat && strcmp((const char *)arguments[1], fault->path) == 0;
    return opened;
}

static long make_call(const struct call *call, const long *arguments)
{
    const long result =
        syscall(call->number, arguments[0], arguments[1], arguments[2], arguments[3], arguments[4],
                (unsigned long)PASS << 32 | (uint32_t)arguments[5]);

    return result < 0 ? -errno : result;
}

static long answer(const struct call *call, const long *arguments)
{
    const struct fault *fault = fault_armed();

    /* No one else will come, so waiting for them need take no time. */
    if (call->number == SYS_clock_nanosleep)
        return 0;
    if (fault == NULL || !is_chance(fault, call, arguments) ||
        !fault_strikes(fault->kind, call->name))
        return make_call(call, arguments);
    if (fault->kind == FAULT_KILL)
        (void)raise(SIGKILL);
    if (fault->kind == FAULT_MEDDLE) {
        fault_disarm();
        fault->meddle();
        return make_call(call, arguments);
    }
    /* Linux frees a descriptor even if close() fails. */
    if (fault->kind == FAULT_LOST_REPLY || call->number == SYS_close)
        (void)make_call(call, arguments);
    return -fault->error;
}

static void on_trap(int signal, siginfo_t *info, void *context)
{
    mcontext_t *machine = &((ucontext_t *)context)->uc_mcontext;
    const struct call *call = calls;
    const int saved = errno;
    long arguments[6];

    (void)signal;
    while (call->number != info->si_syscall)
        call++;
    for (size_t i = 0; i < COUNT_OF(arguments); i++)
        arguments[i] = (long)ARGUMENT(machine, i);
    SET_RESULT(machine, answer(call, arguments));
    errno = saved;
}

void fault_trap_calls(void)
{
    enum {
        COUNT = COUNT_OF(calls)
    };
    static bool trapped;
    const struct sigaction action = {.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO | SA_NODEFER};
    struct sock_filter code[COUNT + 5] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[5]) + 4),
        BPF_JUMP(BPF_JMP | BPF_JEQ, PASS, COUNT + 1, 0),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        [COUNT + 3] = BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
        BPF_STMT(BPF_RET, SECCOMP_RET_TRAP),
    };
    const struct sock_fprog filter = {COUNT_OF(code), code};

    if (trapped)
        return;
    trapped = true;
    for (size_t i = 0; i < COUNT; i++)
        code[3 + i] = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ, (uint32_t)calls[i].number,
                                                   (uint8_t)(COUNT - i), 0);
    if (sigaction(SIGSYS, &action, NULL) != 0 ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter, 0, 0) != 0)
        err(EXIT_FAILURE, "cannot trap system calls");
}
