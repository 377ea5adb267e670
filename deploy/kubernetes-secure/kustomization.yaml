# The base with TLS and named callers. Make the three Secrets first. The certificate must name the host envyfree:
#   kubectl create secret tls envyfree-tls --cert=tls.crt --key=tls.key
#   kubectl create secret generic envyfree-callers --from-file=callers.toml
#   kubectl create secret generic envyfree-app --from-file=token --from-file=ca.crt
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../kubernetes
patches:
  - path: secrets.yaml
  - path: app.yaml
