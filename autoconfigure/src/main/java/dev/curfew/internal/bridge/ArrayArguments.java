package dev.curfew.internal.bridge;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.core.convert.ConversionService;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;
import org.springframework.web.service.invoker.CookieValueArgumentResolver;
import org.springframework.web.service.invoker.HttpExchangeAdapter;
import org.springframework.web.service.invoker.HttpRequestValues;
import org.springframework.web.service.invoker.HttpServiceArgumentResolver;
import org.springframework.web.service.invoker.RequestHeaderArgumentResolver;
import org.springframework.web.service.invoker.RequestParamArgumentResolver;
import org.springframework.web.service.invoker.RequestPartArgumentResolver;

/** Hands an array of primitives to Spring's resolvers as a list, since they cast every array to {@code Object[]}. */
final class ArrayArguments implements HttpServiceArgumentResolver {

    private final List<HttpServiceArgumentResolver> springs;

    ArrayArguments(ConversionService text, HttpExchangeAdapter adapter) {
        this.springs = List.of(
                new RequestParamArgumentResolver(text),
                new RequestHeaderArgumentResolver(text),
                new CookieValueArgumentResolver(text),
                new RequestPartArgumentResolver(adapter));
    }

    @Override
    public boolean resolve(@Nullable Object argument, MethodParameter parameter, HttpRequestValues.Builder values) {
        if (isPrimitiveArray(argument)) {
            return pass(listed(argument), parameter, values);
        }
        if (Map.class.isAssignableFrom(parameter.nestedIfOptional().getNestedParameterType())
                && ObjectUtils.unwrapOptional(argument) instanceof Map<?, ?> named
                && named.values().stream().anyMatch(ArrayArguments::isPrimitiveArray)) {
            Map<Object, @Nullable Object> copy = new LinkedHashMap<>();
            named.forEach((name, value) -> copy.put(name, isPrimitiveArray(value) ? listed(value) : value));
            return pass(copy, parameter, values);
        }
        return false;
    }

    private boolean pass(Object argument, MethodParameter parameter, HttpRequestValues.Builder values) {
        return springs.stream().anyMatch(resolver -> resolver.resolve(argument, parameter, values));
    }

    private static boolean isPrimitiveArray(@Nullable Object value) {
        return value != null && ClassUtils.isPrimitiveArray(value.getClass());
    }

    /** Bytes are one file and characters one text, as in a call's parameters. */
    private static List<?> listed(@Nullable Object array) {
        return array instanceof byte[] || array instanceof char[]
                ? List.of(array)
                : Arrays.asList(ObjectUtils.toObjectArray(array));
    }
}
