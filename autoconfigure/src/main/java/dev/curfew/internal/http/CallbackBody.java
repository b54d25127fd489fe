package dev.curfew.internal.http;

import dev.curfew.RequestBody;
import java.io.IOException;
import java.io.OutputStream;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.util.StreamUtils;

/** A body that one of Spring's callbacks writes. */
public record CallbackBody(StreamingHttpOutputMessage.Body callback, long contentLength) implements RequestBody {

    @Override
    public boolean repeatable() {
        return callback.repeatable();
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        callback.writeTo(StreamUtils.nonClosing(out));
    }
}
