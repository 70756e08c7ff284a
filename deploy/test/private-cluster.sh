# A Kubernetes cluster of one node that nothing else on the machine can see, for kubernetes.sh.
# It has its own processes, mounts, network and control groups, and all of them end with the test.
# shellcheck shell=bash disable=SC2154 # common.sh sets $work.

readonly node=10.88.0.1

# The mount point and the controllers of each hierarchy of control groups, version 1.
hierarchies() { findmnt --noheadings --raw --types cgroup --output TARGET,FS-OPTIONS; }

# isolated COMMAND...: runs the command as process 1 of new namespaces, and removes its control groups.
isolated() {
    local groups=() mount group status=0
    while read -r mount _; do
        group=$(dirname "$(grep -rlx --include=cgroup.procs $$ "$mount")")/mpscl-test-$$
        mkdir "$group"
        groups+=("$group")
        if [[ -e $group/cpuset.cpus ]]; then cp "$group"/../cpuset.{cpus,mems} "$group"; fi
    done < <(hierarchies)
    ((${#groups[@]})) || fail "this test needs control groups of version 1"
    (
        for group in "${groups[@]}"; do echo "$BASHPID" >"$group/cgroup.procs"; done
        exec unshare --pid --kill-child --mount-proc --net --uts --ipc --cgroup "$@"
    ) || status=$?
    await "the control groups to empty" find "${groups[@]}" -depth -type d -delete
    return "$status"
}

daemon() { "$@" >"$work/$1.log" 2>&1 & }

hide_the_host() {
    local mounts mount options folder setting
    mounts=$(hierarchies)
    umount --recursive /sys
    mount -t sysfs sysfs /sys
    mount -t tmpfs tmpfs /sys/fs/cgroup
    while read -r mount options; do
        mkdir "$mount"
        mount -t cgroup -o "$options" cgroup "$mount"
    done <<<"$mounts"
    for folder in /run /var/lib /var/log; do mount -t tmpfs tmpfs "$folder"; done
    # The kubelet would change these for the whole machine.
    for setting in vm/{overcommit_memory,panic_on_oom} kernel/{panic,panic_on_oops,keys/root_max{keys,bytes}}; do
        cat "/proc/sys/$setting" >"/run/${setting##*/}"
        mount --bind "/run/${setting##*/}" "/proc/sys/$setting"
    done
    mount --make-rshared /
    hostname node
    ip link set lo up
    ip link add pods type bridge
    ip address add "$node/24" dev pods
    ip link set pods up
    ip route add default dev pods
}

start_control_plane() {
    local token
    token=$(openssl rand -hex 16)
    echo "$token,admin,admin,system:masters" >"$work/tokens.csv"
    openssl ecparam -genkey -name prime256v1 -noout -out "$work/accounts.key"
    daemon etcd --data-dir /run/etcd
    daemon kube-apiserver --etcd-servers http://127.0.0.1:2379 --advertise-address "$node" \
        --cert-dir "$work/certificates" --token-auth-file "$work/tokens.csv" --authorization-mode RBAC \
        --service-account-issuer https://kubernetes.default.svc --service-account-key-file "$work/accounts.key" \
        --service-account-signing-key-file "$work/accounts.key" --service-cluster-ip-range 10.96.0.0/24 \
        --kubelet-preferred-address-types InternalIP
    export KUBECONFIG=$work/kubeconfig KUBECACHEDIR=$work/cache
    cat >"$KUBECONFIG" <<END
apiVersion: v1
kind: Config
clusters: [{name: test, cluster: {server: "https://$node:6443", certificate-authority: "$work/certificates/apiserver.crt"}}]
users: [{name: test, user: {token: "$token"}}]
contexts: [{name: test, context: {cluster: test, user: test}}]
current-context: test
END
    await "the API server" quietly kubectl get --raw /readyz
    local controller=(--kubeconfig "$KUBECONFIG" --leader-elect=false --secure-port 0)
    daemon kube-controller-manager "${controller[@]}" --service-account-private-key-file "$work/accounts.key" \
        --flex-volume-plugin-dir /run/volume-plugins
    daemon kube-scheduler "${controller[@]}"
}

# start_runtime ARCHIVE PAUSE_IMAGE: starts containerd with the images in the archive.
start_runtime() {
    mkdir /run/cni
    cat >/run/cni/pods.conflist <<END
{"cniVersion": "1.0.0", "name": "pods", "plugins": [{"type": "bridge", "bridge": "pods",
  "ipam": {"type": "host-local", "subnet": "${node%.*}.0/24", "routes": [{"dst": "0.0.0.0/0"}]}, "isGateway": true}]}
END
    cat >"$work/containerd.toml" <<END
version = 2
disabled_plugins = ["io.containerd.internal.v1.opt"]
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "$2"
restrict_oom_score_adj = true
cni = {bin_dir = "/usr/lib/cni", conf_dir = "/run/cni"}
END
    daemon containerd --config "$work/containerd.toml"
    await containerd quietly ctr version
    ctr --namespace k8s.io images import "$1" >/dev/null
}

start_node() {
    cat >"$work/kubelet.yaml" <<END
apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
authentication: {anonymous: {enabled: true}, webhook: {enabled: false}}
authorization: {mode: AlwaysAllow}
clusterDNS: [$node]
clusterDomain: cluster.local
resolvConf: ""
failSwapOn: false
failCgroupV1: false
volumePluginDir: /run/volume-plugins
END
    daemon kubelet --config "$work/kubelet.yaml" --kubeconfig "$KUBECONFIG" --node-ip "$node"
    daemon kube-proxy --kubeconfig "$KUBECONFIG" --conntrack-max-per-core 0 --masquerade-all
    await "the node" quietly kubectl wait node/node --for condition=Ready
}

# dnsmasq stands in for CoreDNS: it gives each service's address under the usual name.
start_dns() {
    mkdir /run/hosts
    daemon dnsmasq --no-daemon --conf-file=/dev/null --no-resolv --no-hosts --local=/#/ --hostsdir=/run/hosts
    local record='{.spec.clusterIP} {.metadata.name}.{.metadata.namespace}.svc.cluster.local{"\n"}'
    kubectl get services --watch --output jsonpath="$record" |
        while read -r address name; do echo "$address $name" >"/run/hosts/$name"; done &
}

# start_cluster ARCHIVE PAUSE_IMAGE
start_cluster() {
    hide_the_host
    start_control_plane
    start_runtime "$@"
    start_node
    start_dns
}
