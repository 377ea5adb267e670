# Envoy in front of two replicas, for gRPC and for Connect on one port:
#   envyfree serve --listen 127.0.0.1:50051 --http 127.0.0.1:8081 --drain-delay 2
#   envyfree serve --listen 127.0.0.1:50061 --http 127.0.0.1:8082 --drain-delay 2
#   envoy -c deploy/proxies/envoy.yaml
# The drain delay must be longer than the interval of the health checks.
static_resources:
  listeners:
    - address:
        socket_address: {address: 127.0.0.1, port_value: 10000}
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: envyfree
                # A run may be silent for as long as max_run_seconds, and the server ends it then.
                stream_idle_timeout: 610s
                request_headers_timeout: 5s
                route_config:
                  virtual_hosts:
                    - name: envyfree
                      domains: ["*"]
                      # Only what never reached a run is tried again, so no oracle is asked twice.
                      retry_policy:
                        retry_on: connect-failure,refused-stream,reset-before-request
                        num_retries: 2
                        retry_host_predicate:
                          - name: envoy.retry_host_predicates.previous_hosts
                            typed_config:
                              "@type": type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                        host_selection_retry_max_attempts: 3
                      # Envoy's default would cut every call off after 15 s.
                      routes:
                        - match: {prefix: /, grpc: {}}
                          route: {cluster: grpc, timeout: 0s}
                        - match: {prefix: /}
                          route: {cluster: http, timeout: 0s}
                http_filters:
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
  clusters:
    - name: grpc
      lb_policy: LEAST_REQUEST
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config: {http2_protocol_options: {}}
      health_checks:
        - {grpc_health_check: {}, interval: 0.5s, no_traffic_interval: 0.5s, timeout: 5s, unhealthy_threshold: 2, healthy_threshold: 1}
      load_assignment:
        cluster_name: grpc
        endpoints:
          - lb_endpoints:
              - endpoint: {address: {socket_address: {address: 127.0.0.1, port_value: 50051}}}
              - endpoint: {address: {socket_address: {address: 127.0.0.1, port_value: 50061}}}
    - name: http
      lb_policy: LEAST_REQUEST
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config: {http_protocol_options: {}}
          # The server closes an idle connection after 75 s, and Envoy must do so first.
          common_http_protocol_options: {idle_timeout: 60s}
      health_checks:
        - {http_health_check: {path: /healthz}, interval: 0.5s, no_traffic_interval: 0.5s, timeout: 5s, unhealthy_threshold: 2, healthy_threshold: 1}
      load_assignment:
        cluster_name: http
        endpoints:
          - lb_endpoints:
              - endpoint: {address: {socket_address: {address: 127.0.0.1, port_value: 8081}}}
              - endpoint: {address: {socket_address: {address: 127.0.0.1, port_value: 8082}}}
