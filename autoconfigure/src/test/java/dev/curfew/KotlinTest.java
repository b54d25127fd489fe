package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

import dev.curfew.support.Rig;
import java.lang.reflect.AnnotatedParameterizedType;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import kotlin.Unit;
import kotlin.coroutines.Continuation;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.springframework.http.ResponseEntity;
import org.springframework.web.service.annotation.GetExchange;

/** What Kotlin's compiler makes of a program, written in Java so that the build needs no second compiler. */
class KotlinTest extends Rig {

    interface Pings {
        @GetExchange
        ResponseEntity<Unit> entity();

        @GetExchange
        CompletableFuture<Unit> future();

        /** A suspending function with a body is this and the next, and is not Curfew's to implement. */
        default Object ping(Continuation<? super Unit> continuation) {
            return pingImpl(this, continuation);
        }

        static Object pingImpl(Pings pings, Continuation<? super Unit> continuation) {
            return pings.entity();
        }
    }

    interface Suspending {
        @GetExchange
        Object find(Continuation<? super Book> continuation);
    }

    @Test
    void unitAsksForNoBodyAsVoidDoes() {
        CurfewClient api = client(server(request -> request.reply(200, "no JSON")), "max-response-size=1B");
        assertThat(api.get("/").fetch(Unit.class)).isNull();
        assertThat(api.service(Pings.class).entity().getStatusCode().value()).isEqualTo(200);
        assertThat(api.service(Pings.class).future().join()).isNull();
    }

    @Test
    void unitIgnoresAnEnvelopesData() {
        CurfewClient api = client(
                server(request -> request.json("{\"code\":0,\"data\":[1]}")),
                "envelope.code=/code",
                "envelope.success=0",
                "envelope.data=/data");
        assertThat(api.get("/").fetch(Unit.class)).isNull();
    }

    @Test
    void aSuspendingFunctionIsNamedAtStartUp() {
        assertThatException()
                .isThrownBy(() -> client(okServer(), "services=" + Suspending.class.getName()))
                .withStackTraceContaining("Suspending.find is a suspending function. Return a CompletableFuture");
    }

    /** Kotlin believes the signature, and would throw on an empty body. */
    @Test
    void aFetchedFutureSaysThatItMayHoldNull() {
        assertThat(Arrays.stream(Call.class.getMethods())
                        .filter(method -> method.getName().equals("fetchAsync"))
                        .map(method -> ((AnnotatedParameterizedType) method.getAnnotatedReturnType())
                                .getAnnotatedActualTypeArguments()[0].isAnnotationPresent(Nullable.class)))
                .containsExactly(true, true);
    }
}
