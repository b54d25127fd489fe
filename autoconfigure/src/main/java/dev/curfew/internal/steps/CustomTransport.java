package dev.curfew.internal.steps;

import static java.util.Objects.requireNonNull;

import dev.curfew.CancelSignal;
import dev.curfew.CurfewException;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.Transport;
import dev.curfew.internal.call.Failures;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.InputStream;

/** The end of the chain when the application brings its own {@link Transport}. */
public record CustomTransport(Transport transport) implements Step.Next {

    @Override
    public RawResponse proceed(Request request, Scope scope) {
        scope.check();
        scope.enter(Phase.WAITING);
        scope.call().countRequestWritten();
        CancelSignal ended = new CancelSignal();
        scope.onAbort(() -> ended.cancel("the call has ended"));
        RawResponse response = guarded(
                        scope, () -> requireNonNull(transport.exchange(request, ended), "The Transport returned null"))
                .withUri(request.uri());
        scope.enterReading(response.status());
        if (response.isBuffered()) {
            scope.check();
            return response;
        }
        InputStream body = response.bodyAsStream();
        // On the notifier, since the application's close() may block.
        scope.onAbort(() -> scope.call().workers().soon(response::close));
        scope.check();
        return response.withBody(new Streams.Input(body) {
            @Override
            public int read(byte[] buffer, int offset, int length) {
                scope.enterReading(response.status());
                int read = guarded(scope, () -> source.read(buffer, offset, length));
                scope.check();
                return read;
            }

            @Override
            public int available() {
                return guarded(scope, source::available);
            }
        });
    }

    private static <T> T guarded(Scope scope, Io<T> io) {
        try {
            return io.run();
        } catch (IOException e) {
            throw Failures.of(scope, e);
        } catch (RuntimeException e) {
            scope.check();
            // A transport may make Curfew's failures itself, as a test's does.
            if (e instanceof CurfewException failure
                    && failure.call().client().equals(scope.options().client())) {
                scope.call().claim(failure.call());
            }
            throw e;
        }
    }

    private interface Io<T> {
        T run() throws IOException;
    }
}
