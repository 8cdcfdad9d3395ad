#!/bin/bash
# The installed files are fit to live in someone else's process.
source "$TEST_SRCDIR/tests/harness/lib.sh"

nss=$TEST_LIBDIR/libnss_voms.so.2

exports() { nm -D --defined-only "$1" | awk '$2 != "A" { print $3 }' | sort | paste -sd ' '; }
imports() { nm -D --undefined-only "$1" | awk '{ sub(/@.*/, ""); print $2 }'; }

# The libraries that it names, by their stems, less the C runtime's and the sanitizers'.
needs() {
    objdump -p "$1" | awk '$1 == "NEEDED" { sub(/\.so.*/, ""); print $2 }' |
        sed -E '/^(ld-linux.*|lib(c|dl|pthread|asan|ubsan))$/d' | sort | paste -sd ' '
}

the_module_exports_its_entry_points_alone() {
    assert_equal "$(exports "$TEST_PAM_MODULE")" "$(echo pam_sm_{acct_mgmt,authenticate} \
        pam_sm_{close_session,open_session,setcred} pam_voms_gsi_map)"
}

the_module_is_never_unloaded() {
    run readelf -d "$TEST_PAM_MODULE"
    assert_stdout NODELETE
}

the_module_leaves_its_host_alone() {
    local calls='exit|_exit|signal|sigaction|setenv|setlocale|openlog|stdout|stderr|(__)?printf(_chk)?'
    calls+='|puts|OPENSSL_cleanup|OBJ_create|X509V3_EXT_add|ERR_load_strings'
    assert_equal "$(imports "$TEST_PAM_MODULE" | sed -En "/^($calls)$/p")" ''
}

only_the_known_libraries_are_linked() {
    assert_equal "$(needs "$TEST_PAM_MODULE")" 'libconfuse libcrypto libexpat libpam'
    assert_equal "$(needs /usr/bin/voms-map)" 'libconfuse libcrypto libexpat'
    assert_equal "$(needs "$nss")" ''
}

is_hardened() {
    run readelf -W --file-header --program-headers --dynamic "$1"
    assert_matches "$stdout" 'Type: +DYN'
    assert_stdout GNU_RELRO
    assert_stdout BIND_NOW
    assert_matches "$stdout" 'GNU_STACK( +0x[0-9a-f]+)+ RW  '
    assert_lacks "$stdout" TEXTREL
    assert_lacks "$stdout" PATH
    assert_contains "$(imports "$1")" __stack_chk_fail
    assert_matches "$(stat -Lc %a "$1")" '^(755|644)$'
}

test_cases the_module_exports_its_entry_points_alone the_module_is_never_unloaded \
    the_module_leaves_its_host_alone only_the_known_libraries_are_linked
for file in "$TEST_PAM_MODULE" "$nss" /usr/bin/voms-{map,ssh}; do
    test_case "${file##*/} is hardened" is_hardened "$file"
done
done_testing
