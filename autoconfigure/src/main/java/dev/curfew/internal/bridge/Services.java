package dev.curfew.internal.bridge;

import dev.curfew.CallTimeout;
import dev.curfew.CurfewClient;
import dev.curfew.internal.body.Flattener;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.http.Durations;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.aop.framework.Advised;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ClassUtils;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;

/** Checks and implements {@code @HttpExchange} interfaces. */
public final class Services {

    private Services() {}

    public static Class<?> load(String name, ClassLoader loader) {
        if (!ClassUtils.isPresent(name, loader)) {
            throw new IllegalArgumentException("there is no class " + name + ". Give the interface's full name.");
        }
        return check(ClassUtils.resolveClassName(name, loader));
    }

    private static <S> Class<S> check(Class<S> type) {
        if (!type.isInterface() || Arrays.stream(type.getMethods()).noneMatch(LocalMethods::isExchange)) {
            throw new IllegalArgumentException(type.getName() + " is not an interface with @HttpExchange methods.");
        }
        for (Method method : type.getMethods()) {
            Class<?> result = method.getReturnType();
            boolean suspending = KotlinDetector.isSuspendingFunction(method);
            boolean reactive = !ServiceAdapter.FUTURES.contains(result)
                    && ReactiveAdapterRegistry.getSharedInstance().getAdapter(result) != null;
            if (Modifier.isAbstract(method.getModifiers()) && (suspending || reactive)) {
                throw new IllegalArgumentException(type.getName() + "." + method.getName()
                        + (suspending
                                ? " is a suspending function"
                                : " returns the reactive type " + result.getSimpleName())
                        + ". Return a CompletableFuture instead.");
            }
        }
        return type;
    }

    public static <S> S create(CurfewClient client, Class<S> type, Flattener flattener, Application application) {
        Map<Method, Duration> timeouts = new HashMap<>();
        for (Method method : check(type).getMethods()) {
            Stream.<AnnotatedElement>of(method, type)
                    .map(element -> AnnotatedElementUtils.findMergedAnnotation(element, CallTimeout.class))
                    .filter(Objects::nonNull)
                    .findFirst()
                    .ifPresent(timeout ->
                            timeouts.put(method, parse(application.resolvePlaceholders(timeout.value()), method)));
        }
        S service = HttpServiceProxyFactory.builderFor(new ServiceAdapter(client, type))
                .embeddedValueResolver(application::resolvePlaceholders)
                .conversionService(new ArgumentText(flattener))
                .httpRequestValuesProcessor(
                        (method, parameters, arguments, values) -> Optional.ofNullable(timeouts.get(method))
                                .ifPresent(timeout -> values.addAttribute(ServiceAdapter.TIMEOUT, timeout)))
                .httpRequestValuesProcessor(
                        (method, parameters, arguments, values) -> ServiceAdapter.setQueryAside(values))
                .build()
                .createClient(type);
        ((Advised) service).addAdvice(0, new LocalMethods(type, client.name()));
        return service;
    }

    private static Duration parse(String text, Method method) {
        try {
            return Duration.ofNanos(Durations.limit(DurationStyle.detectAndParse(text)));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "@CallTimeout(\"" + text + "\") on " + method + " is not a duration such as 500ms or 2s", e);
        }
    }
}
