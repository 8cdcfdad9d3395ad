Name:           pam_voms
Version:        0.2.0
Release:        1%{?dist}
Summary:        PAM module that maps VOMS proxies to local accounts
License:        Apache-2.0
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  gcc make pkgconfig
BuildRequires:  expat-devel libconfuse-devel libpq-devel openssl-devel >= 3.0 pam-devel
BuildRequires:  selinux-policy-devel systemd-rpm-macros
Requires:       voms-map = %{version}-%{release}
Requires:       (%{name}-selinux = %{version}-%{release} if selinux-policy-targeted)

%{!?_unitdir:%global _unitdir /usr/lib/systemd/system}
%global selinux_module %{_datadir}/selinux/packages/targeted/pam_voms.pp
%global labelled /etc/grid-security/gridmapdir /run/pam_voms /var/cache/pam_voms /var/lib/pam_voms

%description
pam_voms checks an X.509 proxy and its VOMS attributes, and maps it to a pool
account, using the files and leases of LCMAPS and Globus. This is the PAM module
for sshd and gsisshd, which is also the Globus mapping callout for GridFTP.
Installing it changes no PAM stack.

%package -n voms-map
Summary:        Check VOMS proxies and grid sites, and manage pool accounts
Requires(pre):  shadow-utils

%description -n voms-map
The configuration file and the manual of pam_voms, and the command that explains
decisions, checks a site, manages leases and answers sshd.

%package -n nss_voms
Summary:        NSS module that serves pools of grid accounts

%description -n nss_voms
Serves the users and the group of a pool from one line of configuration.
Installing it does not change nsswitch.conf.

%package postgresql
Summary:        PostgreSQL store for the leases of pam_voms
BuildArch:      noarch
Requires:       libpq
Requires:       voms-map = %{version}-%{release}

%description postgresql
Lets login nodes share their leases in PostgreSQL. It brings the client library,
which pam_voms loads only where a database is configured.

%package selinux
Summary:        SELinux policy module for pam_voms
BuildArch:      noarch
Requires:       selinux-policy-targeted
Requires(post): selinux-policy-targeted policycoreutils libselinux-utils
Requires(postun): policycoreutils libselinux-utils

%description selinux
Lets sshd write the leases and the session records of pam_voms, and reach a
lease store on NFS or in PostgreSQL.

%package -n voms-ssh
Summary:        Log in over SSH with a VOMS proxy
Requires:       openssh-clients >= 8.7

%description -n voms-ssh
Runs the ordinary ssh with an X.509 proxy as its key, and finds out which
account the proxy maps to. It has nothing of the server's side.

%prep
%setup -q

%build
%configure --docdir=%{_docdir}/voms-map --with-pam-dir=%{_libdir}/security \
    --with-systemd-dir=%{_unitdir}
%make_build
make -C packaging/selinux -f %{_datadir}/selinux/devel/Makefile NAME=targeted pam_voms.pp

%install
%make_install
install -D -m 644 -t %{buildroot}%{_sysconfdir}/security etc/pam_voms.conf etc/pam_voms.pools
install -D -m 644 packaging/selinux/pam_voms.pp %{buildroot}%{selinux_module}

%pre -n voms-map
getent group voms-only >/dev/null || groupadd --system voms-only
getent passwd voms-keys >/dev/null ||
    useradd --system --user-group --home-dir /nonexistent --shell /sbin/nologin voms-keys

%preun -n voms-map
if [ "$1" -eq 0 ]; then
    systemctl --quiet disable --now voms-map-lint.timer voms-map-enforce.timer \
        voms-map-metrics.timer 2>/dev/null || :
fi

%preun -f debian/libpam-voms.prerm

%post selinux
semodule --noreload --store targeted --priority 200 --install %{selinux_module} || :
if selinuxenabled; then
    load_policy && restorecon -Ri %{labelled} || :
fi

%postun selinux
if [ "$1" -eq 0 ]; then
    semodule --noreload --store targeted --priority 200 --remove pam_voms || :
    if selinuxenabled; then
        load_policy && restorecon -Ri %{labelled} || :
    fi
fi

%files
%license LICENSE
%{_libdir}/security/pam_voms.so
%{_mandir}/man8/pam_voms.8*

%files -n voms-map
%license LICENSE
%config(noreplace) %{_sysconfdir}/security/pam_voms.conf
%{_bindir}/voms-map
%{_datadir}/bash-completion/completions/voms-map
%{_docdir}/voms-map
%{_mandir}/man1/voms-map.1*
%{_mandir}/man5/pam_voms.conf.5*
%{_unitdir}/voms-map-*

%files -n nss_voms
%license LICENSE
%config(noreplace) %{_sysconfdir}/security/pam_voms.pools
%{_libdir}/libnss_voms.so.2*
%{_mandir}/man5/pam_voms.pools.5*
%{_mandir}/man8/libnss_voms.so.2.8*

%files postgresql

%files selinux
%{selinux_module}

%files -n voms-ssh
%license LICENSE
%doc docs/users.md
%{_bindir}/voms-ssh
%{_mandir}/man1/voms-ssh.1*

%changelog
* Thu Dec 24 2026 pam_voms maintainers <maintainers@example.org> - 0.2.0-1
- Add plain ssh, delegation, sessions and bans, setup, metrics and ARC CE.
- See docs/day-to-day.md for how to upgrade.

* Mon Dec 21 2026 pam_voms maintainers <maintainers@example.org> - 0.1.0-1
- First release.
