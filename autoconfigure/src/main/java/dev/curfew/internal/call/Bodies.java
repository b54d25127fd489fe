package dev.curfew.internal.call;

import dev.curfew.InvalidResponseException;
import dev.curfew.NetworkException;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.SizeLimitException;
import dev.curfew.internal.http.Streams;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import org.springframework.util.StreamUtils;

/** What several steps need to know or do about a body. */
public final class Bodies {

    private Bodies() {}

    public static boolean isRepeatable(Request request) {
        return request.body() == null || request.body().repeatable();
    }

    /** Whether the caller is going to read this body whole, so that a step may do it first. */
    public static boolean isWanted(RawResponse response, Scope scope) {
        return response.status() / 100 == 2 && scope.options().reading() == CallOptions.Reading.BUFFER;
    }

    /** Buffers the start of a failure's body and drops the rest. If the body breaks off, the status still stands. */
    public static RawResponse keepStart(RawResponse response) {
        if (response.isBuffered()) {
            return response;
        }
        ByteArrayOutputStream start = new ByteArrayOutputStream();
        try (response) {
            StreamUtils.copyRange(response.bodyAsStream(), start, 0, Streams.ERROR_BODY_BYTES - 1L);
        } catch (IOException | NetworkException | InvalidResponseException | SizeLimitException e) {
            // What arrived is kept.
        }
        return response.withBody(start.toByteArray());
    }
}
