package dev.curfew.internal.bridge;

import static org.springframework.core.annotation.AnnotatedElementUtils.findMergedAnnotation;

import dev.curfew.CallTimeout;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.http.Durations;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.core.MethodParameter;
import org.springframework.web.service.invoker.HttpRequestValues;

/** Hands the {@link CallTimeout} of an interface's method to its calls. */
final class MethodTimeouts implements HttpRequestValues.Processor {

    private final Map<Method, Limit> limits = new HashMap<>();

    private record Limit(Class<?> service, @Nullable Duration timeout) {}

    MethodTimeouts(List<Class<?>> services, Application application) {
        for (Class<?> service : services) {
            for (Method method : service.getMethods()) {
                if (LocalMethods.isExchange(method)) {
                    add(method, new Limit(service, timeout(method, service, application)));
                }
            }
        }
    }

    /** A call tells its method but not its interface, so interfaces that share a method must agree. */
    private void add(Method method, Limit limit) {
        Limit other = limits.put(method, limit);
        if (other != null && !Objects.equals(other.timeout(), limit.timeout())) {
            throw new IllegalArgumentException(other.service().getName() + " and "
                    + limit.service().getName() + " are in one group and share the method " + method.getName()
                    + ", but differ in @CallTimeout. Declare the method again in one of them, or move one out of the"
                    + " group and into the client's services.");
        }
    }

    private static @Nullable Duration timeout(Method method, Class<?> service, Application application) {
        return Optional.ofNullable(findMergedAnnotation(method, CallTimeout.class))
                .or(() -> Optional.ofNullable(findMergedAnnotation(service, CallTimeout.class)))
                .map(timeout -> parse(application.resolvePlaceholders(timeout.value()), method))
                .orElse(null);
    }

    private static Duration parse(String text, Method method) {
        try {
            return Duration.ofNanos(Durations.limit(DurationStyle.detectAndParse(text)));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "@CallTimeout(\"" + text + "\") on " + method + " is not a duration such as 500ms or 2s", e);
        }
    }

    @Override
    public void process(
            Method method,
            MethodParameter[] parameters,
            @Nullable Object[] arguments,
            HttpRequestValues.Builder values) {
        Limit limit = limits.get(method);
        if (limit != null && limit.timeout() != null) {
            values.addAttribute(ServiceAdapter.TIMEOUT, limit.timeout());
        }
    }
}
