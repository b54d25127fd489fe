package dev.curfew.internal.bridge;

import dev.curfew.CurfewClient;
import dev.curfew.internal.body.Flattener;
import dev.curfew.internal.host.Application;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import org.springframework.aop.framework.Advised;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.util.ClassUtils;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;
import org.springframework.web.service.registry.HttpServiceGroup;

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
        checkResults(type);
        return type;
    }

    private static void checkResults(Class<?> type) {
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
    }

    public static <S> S create(CurfewClient client, Class<S> type, Flattener flattener, Application application) {
        List<Class<?>> types = List.of(check(type));
        ArgumentText text = new ArgumentText(flattener);
        HttpServiceProxyFactory.Builder proxies = prepare(HttpServiceProxyFactory.builder(), types, text, application);
        S service = proxies.exchangeAdapter(finish(proxies, client, types, text))
                .embeddedValueResolver(application::resolvePlaceholders)
                .build()
                .createClient(type);
        ((Advised) service).addAdvice(0, new LocalMethods(type, client.name()));
        return service;
    }

    /** Has a client carry the calls of a group of interfaces, whose proxies Spring is about to build. */
    public static void carry(
            CurfewClient client,
            HttpServiceGroup group,
            HttpServiceProxyFactory.Builder proxies,
            Flattener flattener,
            Application application) {
        List<Class<?>> types = List.copyOf(group.httpServiceTypes());
        types.forEach(Services::checkResults);
        ArgumentText text = new ArgumentText(flattener);
        // Spring sets a group's adapter last, so only a decorator can replace it.
        prepare(proxies, types, text, application)
                .exchangeAdapterDecorator(replaced -> new NotFoundTranslator(finish(proxies, client, types, text)));
    }

    private static HttpServiceProxyFactory.Builder prepare(
            HttpServiceProxyFactory.Builder proxies, List<Class<?>> types, ArgumentText text, Application application) {
        return proxies.conversionService(text).httpRequestValuesProcessor(new MethodTimeouts(types, application));
    }

    /** Adds what must follow the resolvers and processors of every group configurer, and returns the adapter. */
    private static ServiceAdapter finish(
            HttpServiceProxyFactory.Builder proxies, CurfewClient client, List<Class<?>> types, ArgumentText text) {
        ServiceAdapter adapter = new ServiceAdapter(client, types);
        proxies.customArgumentResolver(new PagingArguments())
                .customArgumentResolver(new HeadersArguments())
                .customArgumentResolver(new ArrayArguments(text, adapter))
                .httpRequestValuesProcessor(ServiceAdapter.QUERY_ASIDE);
        return adapter;
    }
}
