package dev.curfew.internal.body;

import dev.curfew.RequestBody;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/**
 * A body that is ready to send.
 *
 * @param headers any others that its converter set
 * @param filename the name to give it as a part, if it is a file
 * @param streams the caller's streams in it, to close when the call ends
 */
public record Encoded(
        RequestBody body,
        String contentType,
        HttpHeaders headers,
        @Nullable String filename,
        List<OneShot> streams) {

    static Encoded of(byte[] bytes, String contentType) {
        return new Encoded(RequestBody.of(bytes), contentType, HttpHeaders.EMPTY, null, List.of());
    }

    Encoded withContentType(@Nullable String other) {
        return other == null ? this : new Encoded(body, other, headers, filename, streams);
    }
}
