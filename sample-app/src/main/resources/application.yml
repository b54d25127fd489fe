curfew:
  defaults:
    call-timeout: 10s
    # The embedded upstream sets upstream.url. Tests stub the clients, and need no real one.
    base-url: ${upstream.url:http://127.0.0.1:1}
  clients:
    catalog:
      headers: { Accept-Language: en }
    orders:
      auth:
        oauth2:
          token-url: ${curfew.defaults.base-url}/token
          client-id: bookshop
          client-secret: only-for-the-sample

server: { address: 127.0.0.1, port: 0 }
spring.main.banner-mode: off
spring.jackson.deserialization.fail-on-null-for-primitives: false # a new book has no id
logging.level.root: warn
---
spring.config.activate.on-profile: serve
server.port: 8080
logging.level.root: info
curfew.defaults.logging.level: basic
