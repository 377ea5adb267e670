# Point your ingress here, with TLS, and keep paths out of its log.
apiVersion: v1
kind: Service
metadata:
  name: envyfree-app
spec:
  selector:
    app.kubernetes.io/name: envyfree-app
  ports:
    - {name: http, port: 8000}
