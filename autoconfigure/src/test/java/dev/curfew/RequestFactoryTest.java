package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.util.zip.InflaterInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClientException;
import org.springframework.web.client.RestTemplate;

/** A client as the engine of a {@code RestTemplate}, and of code that writes requests itself. */
@SuppressWarnings({"deprecation", "removal"}) // RestTemplate, which applications still have
class RequestFactoryTest extends Rig {

    private static Throwable causeOfFailedGet(CurfewClient client) {
        RestTemplate template = new RestTemplate(client.requestFactory());
        return assertThatExceptionOfType(ResourceAccessException.class)
                .isThrownBy(() -> template.getForObject("/books", String.class))
                .actual()
                .getCause();
    }

    @Test
    void aTemplateGainsTheBaseUrlAuthAndRetries() {
        Server server = server(request -> request.reply(request.number() == 1 ? 503 : 200, "done"));
        RestTemplate template = new RestTemplate(
                client(server.url() + "/v2", "auth.bearer.token=t", "retry.max-retries=1", "retry.backoff=1ms")
                        .requestFactory());
        template.getInterceptors().add((request, body, next) -> {
            request.getHeaders().add("X-Own", "kept");
            return next.execute(request, body);
        });

        template.put("/books/{id}", DUNE, "a b");

        assertThat(server.targets()).containsExactly("/v2/books/a%20b", "/v2/books/a%20b");
        assertThat(server.last().headerLines()).contains("Authorization: Bearer t", "X-Own: kept");
        assertThat(server.last().text()).isEqualTo(BOOK);
    }

    @Test
    void theTemplateJudgesTheStatus() {
        CurfewClient api = client(server(request -> request.reply(404, "no such book")));
        RestTemplate template = new RestTemplate(api.requestFactory());

        assertThatExceptionOfType(HttpClientErrorException.NotFound.class)
                .isThrownBy(() -> template.getForObject("/books/8", Book.class))
                .withMessageContaining("no such book");
        assertAllGivenBack(api);
    }

    @Test
    void aTimeoutIsASocketTimeoutThatTellsItsPhase() {
        assertThat(causeOfFailedGet(client(server(Conversation::hang), "call-timeout=200ms")))
                .isInstanceOf(SocketTimeoutException.class)
                .hasMessageContainingAll("call-timeout", "phase")
                .hasCauseInstanceOf(CallTimeoutException.class);
    }

    @Test
    void aNetworkFailureIsTheSocketsOwn() throws IOException {
        assertThat(causeOfFailedGet(client(refusingUrl()))).isInstanceOf(ConnectException.class);
    }

    /** Spring takes an {@code EOFException} from the first read for an empty body. */
    @ParameterizedTest(name = "{index}")
    @ValueSource(
            strings = {
                "Content-Length: 9\r\n\r\n",
                "Transfer-Encoding: chunked\r\n\r\n",
                "Content-Encoding: gzip\r\nContent-Length: 3\r\n\r\n\037\213\010",
                "Content-Encoding: gzip\r\nContent-Length: 99\r\n\r\n\037\213\010",
                "Content-Encoding: deflate\r\n\r\nx\234"
            })
    void aBodyThatIsCutShortIsNeverTakenForAnEmptyOne(String rest) {
        Server server = server(request -> {
            request.write("HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\n" + rest);
            request.socket().close();
        });
        RestTemplate template = new RestTemplate(client(server).requestFactory());

        assertThatExceptionOfType(RestClientException.class).isThrownBy(() -> template.getForObject("/", String.class));
    }

    @Test
    void aTransportsBodyThatEndsEarlyIsNotTakenForAnEmptyOne() {
        InputStream cut = new InflaterInputStream(InputStream.nullInputStream()); // throws an EOFException
        bean("own", Transport.class, (request, ended) -> RawResponse.of(200, new HttpHeaders(), cut));
        RestTemplate template = new RestTemplate(client(okServer()).requestFactory());

        assertThatExceptionOfType(RestClientException.class)
                .isThrownBy(() -> template.getForObject("/", String.class))
                .withRootCauseInstanceOf(EOFException.class);
    }

    @Test
    void anotherOriginIsRefusedWithAnIoException() throws IOException {
        Server other = okServer();
        ClientHttpRequest request = client(okServer(), "auth.bearer.token=t")
                .requestFactory()
                .createRequest(URI.create(other.url()), HttpMethod.GET);

        assertThatIOException().isThrownBy(request::execute).withCauseInstanceOf(CallRejectedException.class);
        assertThat(other.count()).isZero();
    }

    @Test
    void aBodyMayBeWrittenToTheRequestsStream() throws IOException {
        Server server = server(request -> request.reply(500, "<fault/>"));
        CurfewClient api = client(server);
        ClientHttpRequest request =
                api.requestFactory().createRequest(URI.create(server.url() + "/soap"), HttpMethod.POST);
        request.getHeaders().setContentType(MediaType.TEXT_XML);
        request.getBody().write("<ask/>".getBytes(UTF_8));

        try (ClientHttpResponse response = request.execute()) {
            assertThat(response.getStatusCode().value()).isEqualTo(500);
            assertThat(response.getBody()).hasContent("<fault/>");
        }

        assertThat(server.last().headerLines()).contains("Content-Type: text/xml", "Content-Length: 6");
        assertThat(server.last().text()).isEqualTo("<ask/>");
        assertAllGivenBack(api);
    }

    @Test
    void theDeadlineEndsABodyThatIsBeingRead() throws IOException {
        CurfewClient api = client(server(request -> request.endless(200, 20)), "call-timeout=2s");

        try (ClientHttpResponse response = api.requestFactory()
                .createRequest(URI.create("/feed"), HttpMethod.GET)
                .execute()) {
            InputStream body = response.getBody();
            assertThatExceptionOfType(SocketTimeoutException.class).isThrownBy(body::readAllBytes);
        }

        assertAllGivenBack(api);
    }
}
