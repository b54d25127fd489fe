package dev.curfew.internal.resilience;

import dev.curfew.CurfewException;
import dev.curfew.RawResponse;
import dev.curfew.SizeLimitException;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.Streams;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StreamUtils;
import org.springframework.util.unit.DataSize;

/** A response that has been read ahead of its callers, so that its connection is free. */
final class Kept {

    /** Nobody may want a failure's body, so an endless one must not fill the heap of a call that has no size limit. */
    private static final DataSize MAX_FAILURE = DataSize.ofMegabytes(1);

    private final RawResponse response;
    private final byte[] bytes;
    private final @Nullable RuntimeException breakage;

    private Kept(RawResponse response, byte[] bytes, @Nullable RuntimeException breakage) {
        this.response = response;
        this.bytes = bytes;
        this.breakage = breakage;
    }

    static Kept whole(RawResponse response) {
        return new Kept(response, response.bodyAsBytes(), null);
    }

    /** A failure's status stands even if its body breaks off. That fails only a caller who reads so far. */
    static Kept failure(RawResponse response, Scope scope) {
        ByteArrayOutputStream arrived = new ByteArrayOutputStream();
        RuntimeException breakage = null;
        try (response) {
            copy(response.bodyAsStream(), arrived, scope);
        } catch (IOException e) {
            breakage = new UncheckedIOException(e);
        } catch (CurfewException e) {
            breakage = e;
        }
        return new Kept(response, arrived.toByteArray(), breakage);
    }

    private static void copy(InputStream body, ByteArrayOutputStream target, Scope scope) throws IOException {
        long bound = Math.max(scope.options().maxResponseBytes(), MAX_FAILURE.toBytes());
        StreamUtils.copyRange(body, target, 0, bound - 1);
        if (target.size() == bound && body.read() >= 0) {
            throw new SizeLimitException(
                    scope.info(),
                    "coalescing and hedging hold only " + bound + " bytes of a failure's body."
                            + " Give the call a larger maxResponseSize(...).",
                    DataSize.ofBytes(bound));
        }
    }

    /** The response, with a body that is this caller's own. */
    RawResponse open() {
        RuntimeException atTheEnd = breakage;
        if (atTheEnd == null) {
            return response.withBody(bytes.clone());
        }
        return response.withBody(new Streams.Input(new ByteArrayInputStream(bytes)) {
            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                int read = length == 0 ? 0 : source.read(buffer, offset, length);
                if (read < 0) {
                    throw atTheEnd;
                }
                return read;
            }
        });
    }
}
