apiVersion: apps/v1
kind: Deployment
metadata:
  name: envyfree-app
spec:
  template:
    spec:
      containers:
        - name: app
          args:
            [app, "--listen=0.0.0.0:8000", --db=/data/envyfree.sqlite3, "--server=envyfree:50051", "--proxy=$(INGRESS)",
             --tls-ca=/run/envyfree/ca.crt]
          volumeMounts:
            - {name: ca, mountPath: /run/envyfree, readOnly: true}
      volumes:
        - name: ca
          secret:
            secretName: envyfree-app
            items: [{key: ca.crt, path: ca.crt}]
