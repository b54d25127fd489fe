package dev.curfew.bench;

import dev.curfew.CurfewClient;
import dev.curfew.HostResolver;
import dev.curfew.support.Rig.Book;
import feign.Headers;
import feign.RequestLine;
import io.micrometer.observation.ObservationRegistry;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import okhttp3.OkHttpClient;
import org.apache.hc.client5.http.classic.methods.HttpGet;
import org.apache.hc.client5.http.classic.methods.HttpPost;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.ContentType;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.http.MediaType;
import org.springframework.web.client.RestClient;
import tools.jackson.databind.json.JsonMapper;

/** One client under comparison. All have the same pool size, mapper and trust, and otherwise their own defaults. */
interface Peer {

    String BARE = "HttpClient 5";
    String CURFEW = "Curfew";
    String LOADED = "Curfew, token and 3 interceptors";
    String LOADED_JWT = "Curfew, long token and 3 interceptors";
    String BARE_JWT = "HttpClient 5, the same headers";
    String CURFEW_METERED = "Curfew, with metrics";
    String REST_CLIENT_METERED = "RestClient, with metrics";

    List<String> ADDED_HEADERS = List.of("X-A", "X-B", "X-C");
    String OPAQUE_TOKEN = "t".repeat(40);
    String JWT_SIZED_TOKEN = "t".repeat(1000);

    Book get(String path) throws Exception;

    Book post(String path, Object body) throws Exception;

    long download(String path) throws Exception;

    /**
     * What a peer is set up with.
     *
     * @param limit given to every timeout that the peer has; null leaves its defaults
     */
    record Setup(
            String url,
            SslBundle trust,
            int connections,
            Duration limit,
            HostResolver resolver,
            Integer proxyPort,
            int retries) {}

    static Peer of(String name, Setup setup) {
        return switch (name) {
            case BARE -> new Bare(setup.url(), Engines.httpClient(setup));
            case BARE_JWT -> new Bare(setup.url(), Engines.httpClient(setup, JWT_SIZED_TOKEN));
            case CURFEW -> new Curfew(new CurfewRig().peer(setup, null));
            case LOADED -> new Curfew(new CurfewRig().peer(setup, OPAQUE_TOKEN));
            case LOADED_JWT -> new Curfew(new CurfewRig().peer(setup, JWT_SIZED_TOKEN));
            case CURFEW_METERED -> new Curfew(CurfewRig.withMetrics().peer(setup, null));
            case "RestClient" -> new Spring(Engines.restClient(setup, ObservationRegistry.NOOP));
            case REST_CLIENT_METERED ->
                new Spring(Engines.restClient(setup, Metrics.create().observations()));
            case "Feign" -> new Feigned(Engines.feign(setup));
            case "OkHttp" -> new Ok(setup.url(), Engines.okHttp(setup));
            default -> throw new IllegalArgumentException(name);
        };
    }

    static byte[] json(Object body) {
        return body instanceof byte[] bytes ? bytes : JsonMapper.shared().writeValueAsBytes(body);
    }

    private static long drain(InputStream body) throws IOException {
        try (body) {
            byte[] buffer = new byte[64 * 1024];
            long total = 0;
            for (int read = body.read(buffer); read >= 0; read = body.read(buffer)) {
                total += read;
            }
            return total;
        }
    }

    record Curfew(CurfewClient client) implements Peer {
        @Override
        public Book get(String path) {
            return client.get(path).fetch(Book.class);
        }

        @Override
        public Book post(String path, Object body) {
            return client.post(path).body(body).fetch(Book.class);
        }

        @Override
        public long download(String path) throws IOException {
            return drain(client.get(path).stream().body());
        }
    }

    record Bare(String url, CloseableHttpClient client) implements Peer {
        @Override
        public Book get(String path) throws IOException {
            return client.execute(new HttpGet(url + path), Bare::bind);
        }

        @Override
        public Book post(String path, Object body) throws IOException {
            HttpPost post = new HttpPost(url + path);
            post.setEntity(new ByteArrayEntity(json(body), ContentType.APPLICATION_JSON));
            return client.execute(post, Bare::bind);
        }

        @Override
        public long download(String path) throws IOException {
            return client.execute(
                    new HttpGet(url + path),
                    response -> drain(response.getEntity().getContent()));
        }

        private static Book bind(ClassicHttpResponse response) throws IOException {
            return JsonMapper.shared().readValue(response.getEntity().getContent(), Book.class);
        }
    }

    record Spring(RestClient client) implements Peer {
        @Override
        public Book get(String path) {
            return client.get().uri(path).retrieve().body(Book.class);
        }

        @Override
        public Book post(String path, Object body) {
            return client.post()
                    .uri(path)
                    .contentType(MediaType.APPLICATION_JSON)
                    .body(body)
                    .retrieve()
                    .body(Book.class);
        }

        @Override
        public long download(String path) {
            return client.get().uri(path).exchange((request, response) -> drain(response.getBody()));
        }
    }

    record Feigned(Api api) implements Peer {
        interface Api {
            @RequestLine("GET {path}")
            Book get(@feign.Param("path") String path);

            @RequestLine("POST {path}")
            @Headers("Content-Type: application/json")
            Book post(@feign.Param("path") String path, Object body);

            @RequestLine("GET {path}")
            feign.Response download(@feign.Param("path") String path);
        }

        @Override
        public Book get(String path) {
            return api.get(path);
        }

        @Override
        public Book post(String path, Object body) {
            return api.post(path, body);
        }

        @Override
        public long download(String path) throws IOException {
            return drain(api.download(path).body().asInputStream());
        }
    }

    record Ok(String url, OkHttpClient client) implements Peer {
        private static final okhttp3.MediaType JSON = okhttp3.MediaType.get("application/json");

        @Override
        public Book get(String path) throws IOException {
            return bind(new okhttp3.Request.Builder().url(url + path));
        }

        @Override
        public Book post(String path, Object body) throws IOException {
            return bind(
                    new okhttp3.Request.Builder().url(url + path).post(okhttp3.RequestBody.create(json(body), JSON)));
        }

        @Override
        public long download(String path) throws IOException {
            return drain(
                    client.newCall(new okhttp3.Request.Builder().url(url + path).build())
                            .execute()
                            .body()
                            .byteStream());
        }

        private Book bind(okhttp3.Request.Builder request) throws IOException {
            try (okhttp3.Response response = client.newCall(request.build()).execute()) {
                return JsonMapper.shared().readValue(response.body().byteStream(), Book.class);
            }
        }
    }
}
