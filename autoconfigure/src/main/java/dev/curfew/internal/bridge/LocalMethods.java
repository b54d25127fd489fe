package dev.curfew.internal.bridge;

import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Set;
import java.util.stream.Collectors;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.web.service.annotation.HttpExchange;

/**
 * The methods of a service that send nothing. Spring's proxy throws from {@code toString}, and may not call the default
 * methods of an interface that is not public.
 */
final class LocalMethods implements MethodInterceptor {

    private final String description;
    private final Set<Method> exchanges;

    LocalMethods(Class<?> type, String client) {
        this.description = type.getSimpleName() + "[" + client + "]";
        this.exchanges = Arrays.stream(type.getMethods())
                .filter(LocalMethods::isExchange)
                .collect(Collectors.toUnmodifiableSet());
    }

    /** A bridge has a copy of the annotations, but only calls the real method. */
    static boolean isExchange(Method method) {
        return !method.isBridge() && AnnotatedElementUtils.hasAnnotation(method, HttpExchange.class);
    }

    @Override
    public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        Method method = invocation.getMethod();
        Class<?> owner = method.getDeclaringClass();
        if (exchanges.contains(method) || (method.isDefault() && Modifier.isPublic(owner.getModifiers()))) {
            return invocation.proceed();
        }
        if (method.isDefault()) {
            return MethodHandles.privateLookupIn(owner, MethodHandles.lookup())
                    .unreflectSpecial(method, owner)
                    .asFixedArity()
                    .bindTo(((ProxyMethodInvocation) invocation).getProxy())
                    .invokeWithArguments(invocation.getArguments());
        }
        if (ReflectionUtils.isToStringMethod(method)) {
            return description;
        }
        throw new IllegalStateException(owner.getName() + "." + method.getName()
                + " has no @HttpExchange annotation. Give it one, such as @GetExchange, or a default body.");
    }
}
