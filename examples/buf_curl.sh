#!/bin/sh
# A client that learns the API by reflection: examples/buf_curl.sh [HOST:PORT]
exec buf curl --protocol grpc --http2-prior-knowledge \
  --data '{"agents": [{"name": "Ana", "values": ["3", "6", "3"]},
                      {"name": "Bo", "values": ["1", "2"], "breakpoints": ["0", "1/3", "1"]},
                      {"name": "Cy", "values": ["0", "0.5", "4"]}]}' \
  "http://${1:-127.0.0.1:50051}/envyfree.v1.DivisionService/Divide"
