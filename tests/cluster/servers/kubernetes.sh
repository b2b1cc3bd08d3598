#!/bin/sh
# kubernetes.sh COMMAND...: runs it beside etcd and Kubernetes' API server, scheduler and controllers.
# Call it in namespaces of its own, whose end also ends the servers.
set -eu
PATH=${KUBERNETES_BIN:?}:$PATH
SERVERS=$(mktemp -d) KUBECONFIG=$SERVERS/config
export PATH SERVERS KUBECONFIG
trap 'rm -rf "$SERVERS"' EXIT
ip link set lo up
openssl genrsa -out "$SERVERS/key" 2048 2>/dev/null
echo 'test,admin,admin,system:masters' >"$SERVERS/tokens"
cat >"$KUBECONFIG" <<'END'
{apiVersion: v1, kind: Config, current-context: test, contexts: [{name: test, context: {cluster: test, user: test}}],
 clusters: [{name: test, cluster: {server: "https://127.0.0.1:6443", insecure-skip-tls-verify: true}}],
 users: [{name: test, user: {token: test}}]}
END

serve() {
    "$@" >"$SERVERS/$1.log" 2>&1 &
}

# Device taints are off, as they are by default.
gates=--feature-gates=DRAPartitionableDevices=true,MutatingAdmissionPolicy=true
serve etcd --data-dir "$SERVERS/etcd" --unsafe-no-fsync
serve kube-apiserver "$gates" --etcd-servers http://127.0.0.1:2379 --cert-dir "$SERVERS/certs" \
    --bind-address 127.0.0.1 --advertise-address 127.0.0.1 --endpoint-reconciler-type none \
    --token-auth-file "$SERVERS/tokens" --service-account-issuer test \
    --service-account-key-file "$SERVERS/key" --service-account-signing-key-file "$SERVERS/key" \
    --authorization-mode RBAC --runtime-config admissionregistration.k8s.io/v1beta1=true \
    --disable-admission-plugins ServiceAccount,TaintNodesByCondition,StorageObjectInUseProtection
tries=0
until kubectl get namespace default >/dev/null 2>&1; do
    tries=$((tries + 1))
    [ $tries -lt 240 ] || { cat "$SERVERS"/*.log && exit 1; }
    sleep 0.5
done
serve kube-scheduler "$gates" --kubeconfig "$KUBECONFIG" --leader-elect=false --secure-port 0
serve kube-controller-manager "$gates" --kubeconfig "$KUBECONFIG" --leader-elect=false --secure-port 0 \
    --kube-api-qps 200 --kube-api-burst 400 \
    --controllers deployment,replicaset,statefulset,daemonset,job,disruption,resourcequota,garbagecollector,resourceclaim-controller,clusterrole-aggregation
kubectl create namespace ml >/dev/null
kubectl create namespace gpu-operator >/dev/null
kubectl create -f "$TOP/share/roles.yaml" >/dev/null
sh "$(dirname "$0")/kubelet.sh" >/dev/null 2>"$SERVERS/kubelet.log" &
sh "$(dirname "$0")/mig-manager.sh" >/dev/null 2>"$SERVERS/mig-manager.log" &
"$@"
