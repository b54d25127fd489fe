package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.channels.Channels;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.http.converter.autoconfigure.ClientHttpMessageConvertersCustomizer;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.core.io.InputStreamSource;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpOutputMessage;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.client.MultipartBodyBuilder;
import org.springframework.http.converter.AbstractHttpMessageConverter;
import org.springframework.util.FileCopyUtils;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What only holds the content that the caller means is neither sent nor bound in its place. */
class HoldersTest extends Rig {

    private final Server server = okServer();

    static Stream<Arguments> holders() {
        return Stream.of(
                arguments(new StringReader("Dune"), "an InputStream"),
                arguments(Channels.newChannel(InputStream.nullInputStream()), "Channels.newInputStream"),
                arguments((InputStreamSource) InputStream::nullInputStream, "InputStreamResource"),
                arguments((StreamingResponseBody) out -> out.write(1), "RequestBody"),
                arguments(CompletableFuture.completedFuture(DUNE), "its result"),
                arguments(new FutureTask<>(() -> DUNE), "its result"),
                arguments(Mono.just(DUNE), "its result"),
                arguments(BodyPublishers.ofString("Dune"), "its result"),
                arguments(new MultipartBodyBuilder(), "build()"),
                arguments(RawResponse.of(200), "its body"));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("holders")
    void itIsRefusedWithWhatToPassInstead(Object holder, String advice) {
        CurfewClient api = client(server);

        Stream.<Supplier<Call>>of(
                        () -> api.put("/").body(holder),
                        () -> api.put("/").multipart(Map.of("file", holder)),
                        () -> api.put("/").form(holder),
                        () -> api.delete("/").query("id", holder),
                        () -> api.delete("/{id}", holder))
                .forEach(call -> assertThatIllegalArgumentException()
                        .isThrownBy(() -> call.get().send())
                        .withMessageContainingAll(holder.getClass().getName(), advice));

        assertThat(server.count()).isZero();
    }

    @Test
    void anEarlierResponseDoesNotPutItsHeadersIntoABody() {
        CurfewClient api = client(server);
        Response<Book> found = api.get("/").send(Book.class);

        assertThat(failure(IllegalArgumentException.class, api.put("/").body(found)))
                .hasMessageContaining("its body");
    }

    static Stream<Arguments> results() {
        return Stream.of(
                arguments(new ParameterizedTypeReference<ResponseEntity<Book>>() {}, "send(...)"),
                arguments(new ParameterizedTypeReference<Response<Book>>() {}, "send(...)"),
                arguments(ParameterizedTypeReference.forType(HttpEntity.class), "send(...)"),
                arguments(ParameterizedTypeReference.forType(RawResponse.class), "send(...)"),
                arguments(ParameterizedTypeReference.forType(HttpHeaders.class), "send().headers()"),
                arguments(new ParameterizedTypeReference<CompletableFuture<Book>>() {}, "fetchAsync(...)"),
                arguments(new ParameterizedTypeReference<CompletionStage<Book>>() {}, "fetchAsync(...)"),
                arguments(new ParameterizedTypeReference<Future<Book>>() {}, "fetchAsync(...)"),
                arguments(new ParameterizedTypeReference<Mono<Book>>() {}, "fetchAsync(...)"),
                arguments(new ParameterizedTypeReference<Flux<Book>>() {}, "fetchAsync(...)"));
    }

    @ParameterizedTest
    @MethodSource("results")
    void norIsABodyBoundToIt(ParameterizedTypeReference<?> type, String advice) {
        Call order = client(server).post("/").body(DUNE);

        Stream.<ThrowingCallable>of(
                        () -> order.fetch(type), () -> order.fetchAsync(type).join())
                .forEach(sending -> assertThatIllegalArgumentException()
                        .isThrownBy(sending)
                        .withMessageContainingAll(type.getType().getTypeName(), advice));

        assertThat(server.count()).isZero();
    }

    private static final class Readers extends AbstractHttpMessageConverter<Reader> {

        Readers() {
            super(MediaType.APPLICATION_JSON);
        }

        @Override
        protected boolean supports(Class<?> type) {
            return Reader.class.isAssignableFrom(type);
        }

        @Override
        protected Reader readInternal(Class<? extends Reader> type, HttpInputMessage in) {
            throw new UnsupportedOperationException();
        }

        @Override
        protected void writeInternal(Reader reader, HttpOutputMessage out) throws IOException {
            out.getBody().write(FileCopyUtils.copyToString(reader).getBytes(UTF_8));
        }
    }

    @Test
    void aConverterOfItsOwnMayWriteIt() {
        bean("readers", ClientHttpMessageConvertersCustomizer.class, all -> all.addCustomConverter(new Readers()));

        client(server).put("/").body(new StringReader("[7]")).send();

        assertThat(server.last().text()).isEqualTo("[7]");
    }
}
