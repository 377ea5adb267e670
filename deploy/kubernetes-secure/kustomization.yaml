# The base with TLS and named callers. Make the two Secrets first:
#   kubectl create secret tls envyfree-tls --cert=tls.crt --key=tls.key
#   kubectl create secret generic envyfree-callers --from-file=callers.toml
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../kubernetes
patches:
  - path: secrets.yaml
