package dev.curfew.internal.steps;

import static org.springframework.util.StringUtils.startsWithIgnoreCase;

import dev.curfew.InvalidResponseException;
import dev.curfew.Progress;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.RequestBody;
import dev.curfew.SizeLimitException;
import dev.curfew.internal.call.Abortable;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.ContentEncoding;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Streams;
import java.io.InputStream;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.unit.DataSize;

/** Counts, limits and decodes bodies on their way to and from the wire. */
public final class TransferStep implements Step {

    private final long maxRequestBytes;
    private final boolean decompress;

    public TransferStep(DataSize maxRequestSize, boolean decompress) {
        this.maxRequestBytes = maxRequestSize.toBytes();
        this.decompress = decompress;
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        Request sent = AsSent.withPlainRange(request);
        RequestBody body = request.body();
        if (body != null && (maxRequestBytes > 0 || scope.options().onUpload() != null)) {
            checkRequest(body.contentLength(), scope);
            sent = sent.withBody(counted(body, scope));
        }
        RawResponse response = next.proceed(sent, scope);
        return request.method().equals(HttpMethod.HEAD) || response.status() == 304
                ? response
                : receive(response, scope);
    }

    private void checkRequest(long bytes, Scope scope) {
        if (maxRequestBytes > 0 && bytes > maxRequestBytes) {
            throw new SizeLimitException(
                    scope.info(),
                    "the request's body is larger than " + maxRequestBytes + " bytes. Raise curfew.clients."
                            + scope.options().client() + ".max-request-size.",
                    DataSize.ofBytes(maxRequestBytes));
        }
    }

    private RequestBody counted(RequestBody body, Scope scope) {
        return new TappedBody(
                body,
                () -> new Meter(scope.options().onUpload(), body.contentLength(), bytes -> checkRequest(bytes, scope)));
    }

    private RawResponse receive(RawResponse response, Scope scope) {
        CallOptions options = scope.options();
        boolean success = response.status() / 100 == 2;
        long limit = options.maxResponseBytes();
        Consumer<Progress> listener = success ? options.onDownload() : null;
        List<String> codings = decompress && !isSlice(response) ? ContentEncoding.of(response.headers()) : List.of();
        if (codings.isEmpty()
                && listener == null
                && (limit == 0 || (response.isBuffered() && response.bodyAsBytes().length <= limit))) {
            return response;
        }
        InputStream raw = response.bodyAsStream();
        long length = response.headers().containsHeader(HttpHeaders.TRANSFER_ENCODING)
                ? -1
                : HeaderRules.contentLength(response.headers().getFirst(HttpHeaders.CONTENT_LENGTH));
        LongConsumer check = bytes -> {
            if (limit > 0 && bytes > limit) {
                abort(raw);
                throw new SizeLimitException(
                        scope.info(),
                        "the response's body is larger than " + limit + " bytes. Raise curfew.clients."
                                + options.client()
                                + ".max-response-size or the call's maxResponseSize(...), or use stream() or download(...).",
                        DataSize.ofBytes(limit));
            }
        };
        if (success && codings.isEmpty() && options.reading() != CallOptions.Reading.DISCARD) {
            check.accept(length);
        }
        InputStream body = listener == null ? raw : new TappedStream(raw, new Meter(listener, length, bytes -> {}));
        RawResponse result = response;
        if (!codings.isEmpty()) {
            body = Codings.decode(body, codings, cause -> {
                abort(raw);
                return new InvalidResponseException(
                        scope.info(),
                        "its body does not decode as " + String.join(", ", codings) + " (" + cause.getMessage()
                                + "). To ask for plain bodies, set curfew.clients." + options.client()
                                + ".decompress to false.",
                        cause,
                        response,
                        null);
            });
            result = response.withHeader(HttpHeaders.CONTENT_ENCODING, null)
                    .withHeader(HttpHeaders.CONTENT_LENGTH, null);
        }
        return result.withBody(limit == 0 ? body : new TappedStream(body, new Meter(null, -1, check)));
    }

    /** A range counts the bytes of the coded form (RFC 9110, section 14.1.2). Some APIs answer 206 with a page of items. */
    private static boolean isSlice(RawResponse response) {
        HttpHeaders headers = response.headers();
        return response.status() == 206
                && (startsWithIgnoreCase(headers.getFirst(HttpHeaders.CONTENT_RANGE), "bytes")
                        || startsWithIgnoreCase(headers.getFirst(HttpHeaders.CONTENT_TYPE), "multipart/byteranges"));
    }

    private static void abort(InputStream body) {
        if (body instanceof Abortable abortable) {
            abortable.abort();
        } else {
            Streams.closeQuietly(body);
        }
    }
}
