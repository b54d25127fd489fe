package dev.curfew;

import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.util.unit.DataSize;

/**
 * Describes a request, then sends it. The describing methods change this object and return it, so they are for one
 * thread. A call can be sent again, from several threads at once, unless its body is an {@code InputStream}.
 *
 * <p>Sending fails with a {@link CurfewException}, or with an {@link IllegalArgumentException} for the caller's own
 * mistake.
 */
public interface Call {

    /**
     * Sets a header in place of any default or earlier value. Null removes those; a body then gets the
     * {@code Content-Type} that suits it.
     */
    Call header(String name, @Nullable String value);

    /**
     * Adds a query parameter, in place of any default of that name. Collections, maps and beans are flattened as
     * {@code params.*} says. Null adds nothing.
     */
    Call query(String name, @Nullable Object value);

    /** Adds the entries of a map, record or bean as query parameters. */
    Call query(Object mapOrBean);

    /**
     * Sets the body. Text, {@code byte[]}, {@code ByteBuffer}, {@code Path}, {@code File}, {@code Resource},
     * {@code MultipartFile}, {@code InputStream} and {@link RequestBody} go as they are. Anything else goes through the
     * application's message converters: as JSON, unless the {@code Content-Type} header asks for another encoding. A
     * stream is closed when the call ends.
     */
    Call body(Object body);

    /** Sets a body whose declared type matters to the converter, such as a list of a polymorphic type. */
    <T> Call body(T body, ParameterizedTypeReference<T> type);

    /** Sends a map, record or bean as {@code application/x-www-form-urlencoded}. */
    Call form(Object mapOrBean);

    /**
     * Sends a map, record or bean as {@code multipart/form-data}. What {@link #body(Object)} sends as it is,
     * other than text, is a file; an {@code HttpEntity} is a part with its own headers.
     */
    Call multipart(Object mapOrBean);

    /** Replaces the client's {@code call-timeout}, with a longer or a shorter one. Zero means no limit. */
    Call timeout(Duration timeout);

    /** Replaces the client's {@code retry.max-retries}. Which calls are safe to repeat does not change. */
    Call retries(int retries);

    /** Cancels the call when the signal fires. A call may have several signals. */
    Call cancelOn(CancelSignal signal);

    /** Chooses the statuses that are a success. The default is 2xx; any other is a {@link StatusException}. */
    Call acceptStatus(IntPredicate accepted);

    /** Replaces the client's {@code max-response-size}, for streams and downloads too. Zero means no limit. */
    Call maxResponseSize(DataSize limit);

    /** Reports the sending of the body, on the sending thread, at most ten times a second and once at the end. */
    Call onUploadProgress(Consumer<Progress> listener);

    /** Reports the reading of the body, on the reading thread, at most ten times a second and once at the end. */
    Call onDownloadProgress(Consumer<Progress> listener);

    /** Attaches a value for interceptors to read from {@link Request#attributes()}. It is not sent. */
    Call attribute(String name, Object value);

    /** Sends without the client's credentials, and without a token refresh. */
    Call skipAuth();

    /** Neither reads from the client's cache nor writes to it. */
    Call skipCache();

    /** Binds the whole body, although the client has an {@code envelope}. */
    Call skipEnvelope();

    /** Sends, and returns the body, or null if it is empty. */
    default <T> @Nullable T fetch(Class<T> type) {
        return send(type).body();
    }

    /** Sends, and returns the body as a generic type, or null if it is empty. */
    default <T> @Nullable T fetch(ParameterizedTypeReference<T> type) {
        return send(type).body();
    }

    /** Sends, and returns the status and headers. The body of a success is read only to check an envelope. */
    default Response<Void> send() {
        return send(Void.class);
    }

    /** Sends, and returns the response. */
    <T> Response<T> send(Class<T> type);

    /** Sends, and returns the response with a body of a generic type. */
    <T> Response<T> send(ParameterizedTypeReference<T> type);

    /** {@link #fetch(Class)} on another thread, as {@link #sendAsync(Class)} describes. */
    <T> CompletableFuture<@Nullable T> fetchAsync(Class<T> type);

    /** {@link #fetch(ParameterizedTypeReference)} on another thread, as {@link #sendAsync(Class)} describes. */
    <T> CompletableFuture<@Nullable T> fetchAsync(ParameterizedTypeReference<T> type);

    /** {@link #send()} on another thread, as {@link #sendAsync(Class)} describes. */
    default CompletableFuture<Response<Void>> sendAsync() {
        return sendAsync(Void.class);
    }

    /**
     * {@link #send(Class)} on another thread. The deadline starts now, and the MDC, trace and {@link Deadline} follow
     * the call. Cancelling the returned future cancels the call; cancelling a stage made from it does not.
     */
    <T> CompletableFuture<Response<T>> sendAsync(Class<T> type);

    /** {@link #send(ParameterizedTypeReference)} on another thread, as {@link #sendAsync(Class)} describes. */
    <T> CompletableFuture<Response<T>> sendAsync(ParameterizedTypeReference<T> type);

    /**
     * Sends, and returns when the headers have arrived. The caller must close the body, and may do so early. The
     * deadline runs on while the body is read, and a failed read throws a {@link CurfewException}.
     */
    Response<InputStream> stream();

    /** Sends, and saves the body. The file appears whole or not at all, and a failure keeps an older one. */
    Response<Path> download(Path file);
}
