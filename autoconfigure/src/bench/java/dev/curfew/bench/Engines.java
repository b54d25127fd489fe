package dev.curfew.bench;

import static dev.curfew.support.Ports.LOOPBACK;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.curfew.support.Rig.Book;
import feign.Feign;
import feign.Retryer;
import feign.hc5.ApacheHttp5Client;
import io.micrometer.observation.ObservationRegistry;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import javax.net.SocketFactory;
import javax.net.ssl.X509TrustManager;
import okhttp3.ConnectionPool;
import okhttp3.OkHttpClient;
import org.apache.hc.client5.http.SystemDefaultDnsResolver;
import org.apache.hc.client5.http.config.ConnectionConfig;
import org.apache.hc.client5.http.config.RequestConfig;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClientBuilder;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.message.BasicHeader;
import org.apache.hc.core5.util.Timeout;
import org.springframework.http.client.HttpComponentsClientHttpRequestFactory;
import org.springframework.http.converter.json.JacksonJsonHttpMessageConverter;
import org.springframework.web.client.RestClient;
import tools.jackson.databind.json.JsonMapper;

/** Builds the other libraries' clients from one set-up. */
final class Engines {
    private Engines() {}

    static CloseableHttpClient httpClient(Peer.Setup setup) {
        return builder(setup).build();
    }

    /** Sends the headers that the token and the interceptors of {@link CurfewRig} add. */
    static CloseableHttpClient httpClient(Peer.Setup setup, String token) {
        List<Header> headers = new ArrayList<>();
        Peer.ADDED_HEADERS.forEach(name -> headers.add(new BasicHeader(name, "1")));
        headers.add(new BasicHeader("Authorization", "Bearer " + token));
        return builder(setup).setDefaultHeaders(headers).build();
    }

    private static HttpClientBuilder builder(Peer.Setup setup) {
        PoolingHttpClientConnectionManagerBuilder pool = PoolingHttpClientConnectionManagerBuilder.create()
                .setMaxConnTotal(setup.connections())
                .setMaxConnPerRoute(setup.connections())
                .setTlsSocketStrategy(new DefaultClientTlsStrategy(setup.trust().createSslContext()));
        HttpClientBuilder builder = HttpClientBuilder.create();
        if (setup.limit() != null) {
            Timeout limit = Timeout.of(setup.limit());
            pool.setDefaultConnectionConfig(ConnectionConfig.custom()
                            .setConnectTimeout(limit)
                            .setSocketTimeout(limit)
                            .build())
                    .setDnsResolver(new SystemDefaultDnsResolver() {
                        @Override
                        public InetAddress[] resolve(String host) throws UnknownHostException {
                            return setup.resolver().resolve(host).toArray(InetAddress[]::new);
                        }
                    });
            builder.setDefaultRequestConfig(RequestConfig.custom()
                            .setConnectionRequestTimeout(limit)
                            .setResponseTimeout(limit)
                            .build())
                    .setProxy(setup.proxyPort() == null ? null : new HttpHost("127.0.0.1", setup.proxyPort()));
        }
        return builder.setConnectionManager(pool.build());
    }

    static RestClient restClient(Peer.Setup setup, ObservationRegistry observations) {
        return RestClient.builder()
                .baseUrl(setup.url())
                .requestFactory(new HttpComponentsClientHttpRequestFactory(httpClient(setup)))
                .configureMessageConverters(converters -> converters
                        .registerDefaults()
                        .withJsonConverter(new JacksonJsonHttpMessageConverter(JsonMapper.shared())))
                .observationRegistry(observations)
                .build();
    }

    static Peer.Feigned.Api feign(Peer.Setup setup) {
        Feign.Builder builder = Feign.builder()
                .client(new ApacheHttp5Client(httpClient(setup)))
                .retryer(Retryer.NEVER_RETRY)
                .encoder((body, type, template) -> template.body(Peer.json(body), UTF_8))
                .decoder((response, type) ->
                        JsonMapper.shared().readValue(response.body().asInputStream(), Book.class));
        return (setup.limit() == null
                        ? builder
                        : builder.options(new feign.Request.Options(setup.limit(), setup.limit(), true)))
                .target(Peer.Feigned.Api.class, setup.url());
    }

    static OkHttpClient okHttp(Peer.Setup setup) {
        OkHttpClient.Builder builder = new OkHttpClient.Builder()
                .socketFactory(new NoDelay())
                .connectionPool(new ConnectionPool(setup.connections(), 5, TimeUnit.MINUTES))
                .sslSocketFactory(setup.trust().createSslContext().getSocketFactory(), (X509TrustManager)
                        setup.trust().getManagers().getTrustManagers()[0])
                .proxy(
                        setup.proxyPort() == null
                                ? Proxy.NO_PROXY
                                : new Proxy(Proxy.Type.HTTP, new InetSocketAddress(LOOPBACK, setup.proxyPort())));
        return (setup.limit() == null
                        ? builder
                        : builder.callTimeout(setup.limit()).dns(setup.resolver()::resolve))
                .build();
    }

    /** The other peers set TCP_NODELAY themselves. Without it, each of OkHttp's POSTs waits for a delayed ACK. */
    private static final class NoDelay extends SocketFactory {
        @Override
        public Socket createSocket() throws IOException {
            Socket socket = new Socket();
            socket.setTcpNoDelay(true);
            return socket;
        }

        @Override
        public Socket createSocket(String host, int port) {
            throw new UnsupportedOperationException("OkHttp connects its own sockets");
        }

        @Override
        public Socket createSocket(InetAddress host, int port) {
            throw new UnsupportedOperationException("OkHttp connects its own sockets");
        }

        @Override
        public Socket createSocket(String host, int port, InetAddress local, int localPort) {
            throw new UnsupportedOperationException("OkHttp connects its own sockets");
        }

        @Override
        public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort) {
            throw new UnsupportedOperationException("OkHttp connects its own sockets");
        }
    }
}
