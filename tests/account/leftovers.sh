# shellcheck shell=bash
# What the holder of atlas001 can leave on a host, and real cron and atd. Source it after admin.sh.

SPOOLS=(/var/spool/cron/{crontabs,atjobs,atspool} /var/spool/at /var/lib/systemd/linger /var/mail
    /var/spool/mail)
SHARED=(/tmp /var/tmp /dev/shm /dev/mqueue /run/lock /run/user)

mkdir -p /var/spool/at/spool /var/lib/systemd/linger /run/user /dev/mqueue
install -d -m 1777 /run/lock
mount -t mqueue none /dev/mqueue
# On Debian it is a link to /var/mail.
rm /var/spool/mail
mkdir /var/spool/mail
for service in cron atd; do
    printf '%s required pam_permit.so\n' auth account session >"/etc/pam.d/$service"
done

# clean_host: no pool account has anything here, and the node remembers no one.
clean_host() {
    rm -rf /var/lib/pam_voms /run/{pam_voms,systemd} /etc/{cron,at}.allow /var/tmp/* /var/spool/cron/atlas* \
        /var/{spool/cron/crontabs,lib/systemd/linger,mail,spool/mail}/*
    find "${SPOOLS[@]}" "${SHARED[@]}" -xdev -uid +41000 -uid -43000 -prune -exec rm -rf {} +
    ipcrm --all
    : >/etc/fstab
}

# as_holder SCRIPT
as_holder() { (cd / && as_user atlas001 bash -ec "$1"); }

# plant FILE: root gives the holder a file that says "precious".
plant() { install -D -o atlas001 -m 600 /dev/stdin "$1" <<<precious; }

# Each row is a function that leaves something, and what messages then call it.
LEFTOVERS=(
    leave_crontab 'a crontab, /var/spool/cron/crontabs/atlas001'
    leave_el_crontab 'a crontab, /var/spool/cron/atlas001'
    leave_at_job 'an at job, /var/spool/cron/atjobs/'
    leave_el_at_job 'an at job, /var/spool/at/a0000101'
    leave_at_output 'the output of an at job, /var/spool/at/spool/a0000101'
    leave_lingering 'lingering, /var/lib/systemd/linger/atlas001'
    leave_mail 'mail, /var/mail/atlas001'
    leave_el_mail 'mail, /var/spool/mail/atlas001'
    leave_proxy ', /tmp/x509up_u41001'
    leave_set_uid 'a file, /var/tmp/open/.deep/door'
    leave_shm 'a file, /dev/shm/segment'
    leave_lock 'a file, /run/lock/mine'
    leave_runtime 'a file, /run/user/41001'
    leave_queue 'a POSIX message queue, /dev/mqueue/queue'
    leave_sysv_shm 'System V shared memory, id '
    leave_sysv_sem 'a System V semaphore, id '
    leave_sysv_msg 'a System V message queue, id '
)
export PRECIOUS=11 # how many of them say "precious"

leave_crontab() { as_holder 'echo "@reboot echo precious >/tmp/cron.ran" | crontab -'; }
leave_el_crontab() { plant /var/spool/cron/atlas001; }
leave_at_job() { as_holder 'echo "echo precious >/tmp/at.ran" | at now 2>/dev/null'; }
leave_el_at_job() { plant /var/spool/at/a0000101; }
leave_at_output() { plant /var/spool/at/spool/a0000101; }
leave_lingering() { touch /var/lib/systemd/linger/atlas001; }
leave_mail() { plant /var/mail/atlas001; }
leave_el_mail() { plant /var/spool/mail/atlas001; }
leave_proxy() { as_holder 'umask 077; echo precious >/tmp/x509up_u41001'; }
leave_set_uid() {
    install -d -o admin -m 777 /var/tmp/open{,/.deep}
    as_holder 'echo precious >/var/tmp/open/.deep/door; chmod 4755 /var/tmp/open/.deep/door'
}
leave_shm() { as_holder 'echo precious >/dev/shm/segment'; }
leave_lock() { as_holder 'echo precious >/run/lock/mine'; }
leave_runtime() { install -d -o atlas001 -m 700 /run/user/41001; }
leave_queue() { as_holder 'touch /dev/mqueue/queue'; }
leave_sysv_shm() { as_holder 'ipcmk -M 4096 >/dev/null'; }
leave_sysv_sem() { as_holder 'ipcmk -S 1 >/dev/null'; }
leave_sysv_msg() { as_holder 'ipcmk -Q >/dev/null'; }

leave_everything() {
    local i
    for ((i = 0; i < ${#LEFTOVERS[@]}; i += 2)); do "${LEFTOVERS[i]}"; done
}

# for_each_leftover COMMAND...: leaves each alone in turn, and adds its description to the command.
for_each_leftover() {
    local i memory
    memory=$(mktemp -d)
    for ((i = 0; i < ${#LEFTOVERS[@]}; i += 2)); do
        "${LEFTOVERS[i]}"
        "$@" "${LEFTOVERS[i + 1]}"
        mv /var/lib/pam_voms "$memory"
        clean_host
        mv "$memory/pam_voms" /var/lib
    done
}

# assert_host_is_clean: judged without the product.
assert_host_is_clean() {
    assert_equal "$(find /var/spool/cron "${SPOOLS[@]}" "${SHARED[@]}" -xdev \
        \( -uid 41001 -o -name atlas001 ! -path '/tmp/test/*' \) -print)$(ipcs | grep atlas001 || true)" ''
}

# mock_systemd: the host seems to run systemd, whose commands only write to systemd.calls.
mock_systemd() {
    mkdir -p /run/systemd/system
    rm -f /usr/bin/{loginctl,systemctl} systemd.calls
    # shellcheck disable=SC2016
    install /dev/stdin /usr/bin/loginctl <<<$'#!/bin/sh\necho "${0##*/} $*" >>/tmp/test/systemd.calls'
    cp /usr/bin/{loginctl,systemctl}
}

# run_jobs: real cron and atd run what is due. They have done so once admin's jobs have run.
run_jobs() {
    local cron
    rm -f /run/crond.reboot /tmp/{cron,at}.{ran,done}
    install -o admin -g crontab -m 600 /dev/stdin /var/spool/cron/crontabs/admin \
        <<<'@reboot touch /tmp/cron.done'
    (cd / && as_user admin at now <<<'touch /tmp/at.done' 2>/dev/null)
    cron -f &
    cron=$!
    atd -s
    wait_for test -e /tmp/cron.done -a -e /tmp/at.done
    wait_for jobs_have_ended "$cron"
    kill "$cron"
    wait "$cron" || true
}

jobs_have_ended() { ! pgrep -P "$1" -r R,S,D >/dev/null && ! pgrep -x atd -r R,S,D >/dev/null; }
