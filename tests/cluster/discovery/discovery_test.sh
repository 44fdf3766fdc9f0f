#!/usr/bin/env bash
# Usage: discovery_test.sh /path/to/mopsus
# Two hosts with --lan, on a network that exists only inside this test's own namespaces. Without Avahi they pair, get
# over a cut cable and follow one host's move. With it they find each other after both have moved.
set -euo pipefail
mopsus=$1
PATH=$PATH:/usr/sbin
isolate=(unshare --net --mount --pid --fork --kill-child --mount-proc)

if (($$ != 1)) || [[ ${2:-} != --isolated ]]; then
  for program in avahi-daemon dbus-daemon ip nsenter; do
    command -v "$program" >/dev/null || { echo "skipped: $program is not installed"; exit 77; }
  done
  "${isolate[@]}" true 2>/dev/null || { echo "skipped: making network namespaces needs root"; exit 77; }
  exec "${isolate[@]}" "$0" "$mopsus" --isolated  # All that it starts ends with it.
fi

mount -t tmpfs tmpfs /run
work=/run/test
mkdir "$work" /run/host /run/dbus /run/avahi-daemon
declare -A holder

on() { nsenter --target "${holder[$1]}" --net --mount --uts "${@:2}"; }
run() { on "$1" "$mopsus" --data "$work/$1" "${@:2}"; }

eventually() {
  local end=$((SECONDS + 90))
  until "$@" >/dev/null 2>&1; do
    if ((SECONDS > end)); then
      echo "never came true: $*"
      tail -n 30 "$work"/*.log
      exit 1
    fi
    sleep 0.1
  done
}

make_host() {
  unshare --net --mount --uts sh -ec "
    echo $1 >/proc/sys/kernel/hostname
    mount -t tmpfs tmpfs /run/dbus
    mount -t tmpfs tmpfs /run/avahi-daemon
    [ ! -e /etc/resolv.conf ] || mount --bind /dev/null /etc/resolv.conf
    ip link set lo up
    touch /run/host/$1
    exec sleep infinity" &
  holder[$1]=$!
  eventually test -e "/run/host/$1"
}

move() { on "$1" sh -c "ip -4 address flush dev lan && ip address add $2/24 dev lan && ip link set lan up"; }

start_node() {
  echo "<memo>budget of $1</memo>" >"$work/$1.xml"
  rm -f "$work/$1.out"
  run "$1" node "$work/$1.xml" --share --lan --http off >"$work/$1.out" 2>>"$work/$1.log" &
  eventually grep -q '^ready' "$work/$1.out"
}

start_avahi() {
  on "$1" dbus-daemon --config-file="$work/bus.conf" --fork
  on "$1" avahi-daemon --file="$work/avahi.conf" --no-drop-root --no-chroot --no-rlimits >"$work/$1-avahi.log" 2>&1 &
  eventually grep -q 'startup complete' "$work/$1-avahi.log"
}

finds_both() { [[ $(run "$1" search budget --json) == *'"total": 2, "total_exact": true, "partial": false'* ]]; }
misses() { [[ $(run "$1" search budget --json) == *"\"missing\": [\"$2\"]"* ]]; }
reaches_at() { grep -qE " up .* $2:" <<<"$(run "$1" peers)"; }
step() { echo "$SECONDS s: $1"; }

cat >"$work/bus.conf" <<'END'
<busconfig>
  <listen>unix:path=/run/dbus/system_bus_socket</listen>
  <policy context="default">
    <allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>
END
printf '[server]\nuse-ipv6=no\n[wide-area]\nenable-wide-area=no\n' >"$work/avahi.conf"
make_host anna
make_host ben
ip link add lan netns "${holder[anna]}" type veth peer name lan netns "${holder[ben]}"
move anna 192.0.2.1
move ben 192.0.2.2

step "pairing without Avahi"
start_node anna
start_node ben
run ben join "$(run anna invite)"
eventually finds_both anna
eventually grep -q 'cannot announce on the LAN' "$work/anna.log"

step "a cut cable"
on ben ip link set lan down
misses anna ben
on ben ip link set lan up
eventually finds_both anna

step "one host moves while it runs"
move ben 192.0.2.12
eventually reaches_at anna 192.0.2.12

step "both move while they are stopped"
run anna stop
run ben stop
move anna 192.0.2.21
move ben 192.0.2.22
start_avahi anna
start_avahi ben
start_node anna
start_node ben
eventually reaches_at anna 192.0.2.22

step "both move while they run"
move anna 192.0.2.31
move ben 192.0.2.32
eventually reaches_at anna 192.0.2.32
eventually finds_both anna
eventually finds_both ben
run anna stop
run ben stop
step "done"
