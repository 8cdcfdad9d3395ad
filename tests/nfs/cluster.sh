# shellcheck shell=bash
# An NFS server and login nodes inside the guest. A node is a set of namespaces, with its own NFS
# client, statd and /var/lib/pam_voms, and a virtual cable to the server.

NODES=/run/nodes

start_server() {
    local node
    echo '_rpc:x:900:65534::/run/rpcbind:/usr/sbin/nologin' >>/etc/passwd
    echo 'statd:x:901:65534::/var/lib/nfs:/usr/sbin/nologin' >>/etc/passwd
    for node in {0..4}; do
        printf '10.9.%s\n' "$node.1 server$node" "$node.2 node$node"
    done >>/etc/hosts
    hostname server
    ip link set lo up
    mount -t tmpfs -o mode=755 state /var/lib/nfs
    mkdir -p "$NODES" /run/rpcbind /var/lib/nfs/{sm,sm.bak,v4recovery} /srv/{open,squashed}
    touch /var/lib/nfs/{etab,rmtab}
    mount --bind /srv/squashed /srv/squashed
    cat >/etc/exports <<'END'
/srv           10.9.0.0/16(rw,sync,no_subtree_check,fsid=0,no_root_squash)
/srv/squashed  10.9.0.0/16(rw,sync,no_subtree_check,fsid=1,root_squash)
END
    mount -t nfsd nfsd /proc/fs/nfsd
    rpcbind
    rpc.statd --no-notify
    exportfs -r
    rpc.mountd
    # Ten seconds is the shortest lease. No client has locks to reclaim, so no grace is needed.
    rpc.nfsd --grace-time 10 --lease-time 10 8
    echo Y >/proc/fs/nfsd/v4_end_grace
    echo Y >/proc/fs/lockd/nlm_end_grace
}

# on NODE COMMAND...
on() { nsenter -t "$(<"$NODES/$1/pid")" -n -m -u -w "${@:2}"; }

# boot_node NODE: what statd has saved in /var/lib/nfs outlasts a crash, as on a disk.
boot_node() {
    local node=$1 pid
    mkdir -p "$NODES/$node"/nfs/{sm,sm.bak}
    # shellcheck disable=SC2016
    read -r pid < <(unshare -n -m -u sh -ec '
        hostname "$1"
        mount --bind "$2" /var/lib/nfs
        mount -t tmpfs -o mode=755 run /run
        mkdir -p /run/rpcbind /var/lib/pam_voms
        mount -t tmpfs -o mode=755 state /var/lib/pam_voms
        echo $$
        exec sleep 1d >/dev/null 2>&1' sh "node$node" "$NODES/$node/nfs")
    echo "$pid" >"$NODES/$node/pid"
    ip -batch - <<END
link add cable$node type veth peer name eth0 netns $pid
address add 10.9.$node.1/24 dev cable$node
link set cable$node up
END
    on "$node" ip -batch - <<END
link set lo up
address add 10.9.$node.2/24 dev eth0
link set eth0 up
END
    on "$node" sh -ec 'rpcbind; sm-notify -f; rpc.statd --no-notify' >/dev/null
}

# crash_node NODE: it falls silent for good, and so gives back no lock.
crash_node() { ip link delete "cable$1"; }

# mount_on NODE FOLDER MOUNT_POINT OPTIONS: FOLDER is below /srv.
mount_on() {
    local root=''
    [[ $4 != vers=3* ]] || root=/srv
    on "$1" mount.nfs "10.9.$1.1:$root/$2" "$3" -o "$4"
}
