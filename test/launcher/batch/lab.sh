#!/bin/bash
# The first process of a lab: makes the hosts named by its arguments, on a bridge, and lives until its input ends.
set -e
mount -t tmpfs lab /run
mkdir /run/bin /run/uts
hostname login
ip link set lo up
ip link add lab type bridge
ip address add 10.77.0.1/24 dev lab
ip link set lab up
printf '127.0.0.1 localhost\n10.77.0.1 login\n' >/run/hosts

number=1
for host in "$@"; do
  address=10.77.0.$((++number))
  echo "$address $host" >>/run/hosts
  touch "/run/uts/$host"
  unshare --uts="/run/uts/$host" hostname "$host"
  ip netns add "$host"
  ip link add "to-$host" master lab up type veth peer name eth0 netns "$host"
  ip -n "$host" -batch - <<<"address add $address/24 dev eth0
link set eth0 up
link set lo up"
done
mount --bind /run/hosts /etc/hosts

# Like a remote shell, it passes on none of the caller's environment.
cat >/run/bin/on <<SCRIPT
#!/bin/sh
host=\$1
shift
mkdir -p /run/tmp/\$host
exec nsenter --net=/run/netns/\$host --uts=/run/uts/\$host env -i PATH='$PATH' HOME='$HOME' TMPDIR=/run/tmp/\$host sh -c "\$*"
SCRIPT
chmod +x /run/bin/on
ln -s "$NODE" /run/bin/node
printf '#!/bin/sh\nexec node "%s" "$@"\n' "$CLI" >/run/bin/spandrel
chmod +x /run/bin/spandrel

echo ready
read -r || true
