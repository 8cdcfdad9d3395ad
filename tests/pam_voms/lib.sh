# shellcheck shell=bash
# Logins through pam_voms.so with source=env, on the PAM service "login".
source "$TEST_SRCDIR/tests/harness/lib.sh"

PROXY=$SITE/proxy.pem
PAM_HOST=$TEST_BUILDDIR/tests/pam_voms/pam-host

# bare_stack [OPTION]...: the module alone, so that the application sees its very return codes.
bare_stack() {
    local type
    for type in auth account session; do
        echo "$type [default=ok] pam_voms.so $*"
    done >/etc/pam.d/login
}

# env_site [FIELD=VALUE]...
env_site() {
    make_site "$@"
    bare_stack
}

# login_without_proxy STEP...: see pam-host.c for the steps.
login_without_proxy() {
    run "$PAM_HOST" login "$@"
    assert_status 0
}

login() { login_without_proxy "env=X509_USER_PROXY=$PROXY" "$@"; }

# assert_steps LINE...: all that the last login printed, but for messages to the user.
assert_steps() {
    assert_equal "$(sed '/^message=/d' <<<"$stdout" | paste -sd ' ')" "$*"
}
