#!/bin/sh
# Boots systemd as PID 1 over a root that lives in memory, with riftd.service and the journal as its only services.
# Usage: boot.sh REPOSITORY NODE CONFIGURATION EMPTY-FOLDER, in new PID, mount, cgroup, IPC, UTS and network namespaces.
set -eu
repository=$1 node=$2 configuration=$3
mount -t tmpfs -o mode=755 tmpfs "$4"
cd "$4"
mkdir -p dev etc/riftd etc/units opt/riftd proc run sys tmp usr var/tmp var/lib old .upper .work
chmod 1777 tmp var/tmp
ln -s ../run var/run
for folder in bin sbin lib lib64; do ln -s usr/$folder $folder; done
mount -t overlay -o "lowerdir=/usr,upperdir=$PWD/.upper,workdir=$PWD/.work" overlay usr

(cd "$repository" && cp -r --parents bin dist package.json native/build/Release/riftd.node "$4/opt/riftd")
chmod -R a+rX opt
[ "$node" = /usr/bin/node ] || cp --remove-destination "$node" usr/bin/node
for command in riftd riftctl; do ln -sf /opt/riftd/bin/$command.js usr/bin/$command; done
cp "$configuration" etc/riftd/riftd.yaml
cp /etc/os-release etc
echo 'u root 0' | systemd-sysusers --root="$PWD" - 2>/dev/null
systemd-sysusers --root="$PWD" - <"$repository/systemd/riftd.sysusers" 2>/dev/null

cp "$repository/systemd/riftd.service" /usr/lib/systemd/system/systemd-journald.socket etc/units
cat >etc/units/systemd-journald.service <<END
[Unit]
DefaultDependencies=no
[Service]
Type=notify
ExecStart=/usr/lib/systemd/systemd-journald
StandardOutput=null
END
mkdir etc/systemd
printf '[Journal]\nReadKMsg=no\nAudit=\n' >etc/systemd/journald.conf
for target in sysinit basic network shutdown; do echo '[Unit]' >etc/units/$target.target; done
printf '[Unit]\nWants=systemd-journald.socket systemd-journald.service\n' >etc/units/default.target

# Of the kernel's settings, only those of this network namespace can be written.
mount -t proc proc proc
mount --bind -o ro proc/sys proc/sys
mount --bind proc/sys/net proc/sys/net
mount -o remount,bind,rw proc/sys/net
mount -t sysfs -o ro sysfs sys
mount -t cgroup2 cgroup2 sys/fs/cgroup
mount -t tmpfs -o mode=755 tmpfs dev
for device in null:3 zero:5 full:7 random:8 urandom:9; do mknod -m 666 "dev/${device%:*}" c 1 "${device#*:}"; done
mknod -m 666 dev/tty c 5 0
mkdir dev/pts dev/shm
mount -t devpts -o newinstance,ptmxmode=666 devpts dev/pts
ln -s pts/ptmx dev/ptmx

pivot_root . old
umount --lazy /old
mount --make-rshared /
exec setpriv --bounding-set=-sys_time,-sys_module,-sys_boot,-sys_rawio,-syslog,-audit_control,-audit_read,-bpf \
  env -i container=riftd-test SYSTEMD_UNIT_PATH=/etc/units SYSTEMD_GENERATOR_PATH=/none /usr/lib/systemd/systemd
