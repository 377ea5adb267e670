apiVersion: apps/v1
kind: Deployment
metadata:
  name: envyfree
spec:
  template:
    spec:
      securityContext:
        fsGroup: 10001
      containers:
        - name: envyfree
          env:
            - {name: ENVYFREE_TLS_CERT, value: /run/envyfree/tls/tls.crt}
            - {name: ENVYFREE_TLS_KEY, value: /run/envyfree/tls/tls.key}
            - {name: ENVYFREE_CALLERS_FILE, value: /run/envyfree/callers/callers.toml}
          # Whole folders, since Kubernetes never updates a file that is mounted by subPath.
          volumeMounts:
            - {name: tls, mountPath: /run/envyfree/tls, readOnly: true}
            - {name: callers, mountPath: /run/envyfree/callers, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: envyfree-tls, defaultMode: 288}  # 0440
        - name: callers
          secret: {secretName: envyfree-callers, defaultMode: 288}
