package dev.curfew.internal.body;

import dev.curfew.RawResponse;
import dev.curfew.Response;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ResponseEntity;

/** Types that callers name by mistake as a body's. Bound as a bean, one would be empty, or a future that never ends. */
public final class ResultTypes {

    private static final String SEND = "Name the body's type: send(...) gives it with the status and headers.";
    private static final String ASYNC = "Name the body's type: fetchAsync(...) gives it in a future.";
    private static final Map<String, String> ADVICE = Map.ofEntries(
            Map.entry(Response.class.getName(), SEND),
            Map.entry(RawResponse.class.getName(), SEND),
            Map.entry(HttpEntity.class.getName(), SEND),
            Map.entry(ResponseEntity.class.getName(), SEND),
            Map.entry(HttpHeaders.class.getName(), "Use send().headers(), or bind a Map."),
            Map.entry(Future.class.getName(), ASYNC),
            Map.entry(CompletionStage.class.getName(), ASYNC),
            Map.entry(CompletableFuture.class.getName(), ASYNC),
            Map.entry("reactor.core.publisher.Mono", ASYNC),
            Map.entry("reactor.core.publisher.Flux", ASYNC));

    private ResultTypes() {}

    /** Returns the type, unless it is one of them. */
    public static Type checked(Type type) {
        Type raw = type instanceof ParameterizedType generic ? generic.getRawType() : type;
        String advice = raw instanceof Class<?> plain ? ADVICE.get(plain.getName()) : null;
        if (advice != null) {
            throw new IllegalArgumentException("A body cannot be bound to " + type.getTypeName() + ". " + advice);
        }
        return type;
    }
}
