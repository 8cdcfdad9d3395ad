# shellcheck shell=bash
# The real LCMAPS on a site's files. lcmaps-map.c tells what lcmaps_map takes and prints.

# lcmaps_db [KEY=VALUE]...: prints an lcmaps.db, and makes the files that LCMAPS insists on.
#   site=/etc/grid-security  holds certificates/, vomsdir/, gridmapdir/, voms-mapfile,
#                            grid-mapfile, groupmapfile, ban-mapfile and ban-voms-mapfile
#   first=fqan               or dn: whose rules are tried first
#   lease=dn:group           or dn, or dn:groups
#   verify=yes               or no, for requests that bring a DN and no proxy
lcmaps_db() {
    local site=/etc/grid-security first=fqan lease=dn:group verify=yes "$@"
    local checks='ban_dn -> ban_fqan' secondaries='' by_fqan by_dn file

    mkdir -p "$site/gridmapdir"
    for file in voms-mapfile grid-mapfile groupmapfile ban-mapfile ban-voms-mapfile; do
        [[ -e $site/$file ]] || : >"$site/$file"
    done
    [[ $verify == no ]] || checks=$'verify -> ban_dn\n'$checks
    [[ $lease != dn:group ]] || secondaries=-do_not_use_secondary_gids
    # A lease is named for the groups that were mapped before it.
    by_fqan=$'ban_fqan -> groups\ngroups -> voms_fixed\nvoms_fixed -> good | voms_pool'
    [[ $lease != dn ]] ||
        by_fqan=$'ban_fqan -> voms_fixed\nvoms_fixed -> groups | voms_pool\nvoms_pool -> groups'
    by_fqan=$'by_fqan:\n'$checks$'\n'$by_fqan
    by_dn=$'by_dn:\n'$checks$'\nban_fqan -> dn_fixed\ndn_fixed -> good | dn_pool'

    cat <<END
path = $(dirname "$(find /usr/lib*/lcmaps -name lcmaps_dummy_good.mod -print -quit)")
verify = "lcmaps_verify_proxy.mod" "-certdir $site/certificates"
         "--allow-limited-proxy --discard_private_key_absence"
ban_dn = "lcmaps_ban_dn.mod" "-banmapfile $site/ban-mapfile"
ban_fqan = "lcmaps_ban_fqan.mod" "-banmapfile $site/ban-voms-mapfile"
groups = "lcmaps_voms_localgroup.mod" "-groupmapfile $site/groupmapfile -mapmin 0"
voms_fixed = "lcmaps_voms_localaccount.mod" "-gridmapfile $site/voms-mapfile -use_voms_gid"
voms_pool = "lcmaps_voms_poolaccount.mod" "-gridmapfile $site/voms-mapfile"
            "-gridmapdir $site/gridmapdir $secondaries"
dn_fixed = "lcmaps_localaccount.mod" "-gridmapfile $site/grid-mapfile"
dn_pool = "lcmaps_poolaccount.mod" "-gridmapfile $site/grid-mapfile -gridmapdir $site/gridmapdir"
good = "lcmaps_dummy_good.mod"

END
    if [[ $first == fqan ]]; then
        printf '%s\n\n' "$by_fqan" "$by_dn"
    else
        printf '%s\n\n' "$by_dn" "$by_fqan"
    fi
}

# lcmaps_map LCMAPS.DB REQUEST...: for a site elsewhere, set X509_CERT_DIR and X509_VOMS_DIR.
# LCMAPS gives an FQAN's user no group but from groupmapfile, and denies a user with no group.
lcmaps_map() {
    "$TEST_BUILDDIR/tests/lcmaps/lcmaps-map" "$(realpath "$1")" "${@:2}"
}

# shared_site [KEY=VALUE]...: sets up LCMAPS on the files in $SITE as lcmaps_db says, in ./lcmaps.db,
# and us with what import-lcmaps makes of that.
# shellcheck disable=SC2153
shared_site() {
    lcmaps_db "$@" >lcmaps.db
    voms-map import-lcmaps lcmaps.db >"$CONF"
    [[ ${VOMS_TEST_CACHE:-} == off ]] || echo "cache_dir = \"$SITE/cache\"" >>"$CONF"
}

# theirs PROXY... and ours PROXY...: the real decision, a line each, in lcmaps-map's form.
theirs() {
    printf 'proxy\t%s\n' "$@" | lcmaps_map lcmaps.db batch
}

ours() {
    local proxy
    for proxy; do
        voms-map map --json "$proxy" 2>>warnings || (($? == 1))
    done | jq -r 'if .decision != "permit" then "denied" else
        "\(.account) \(.groups[0]) \(if .groups[1] then .groups[1:] | join(",") else "-" end)" end'
}
