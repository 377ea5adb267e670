apiVersion: v1
kind: Service
metadata:
  name: envyfree
spec:
  # Headless, so that clients see every replica and balance calls, not connections.
  clusterIP: None
  selector:
    app.kubernetes.io/name: envyfree
  ports:
    - {name: grpc, port: 50051, appProtocol: grpc}
    - {name: http, port: 8080}
    - {name: metrics, port: 9464}
