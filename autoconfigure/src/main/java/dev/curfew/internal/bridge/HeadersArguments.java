package dev.curfew.internal.bridge;

import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.http.HttpHeaders;
import org.springframework.util.ObjectUtils;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.service.invoker.HttpRequestValues;
import org.springframework.web.service.invoker.HttpServiceArgumentResolver;

/** Sends each header of a {@code @RequestHeader HttpHeaders}, which Spring 7 takes for one value since it is no map. */
final class HeadersArguments implements HttpServiceArgumentResolver {

    @Override
    public boolean resolve(@Nullable Object argument, MethodParameter parameter, HttpRequestValues.Builder values) {
        if (!HttpHeaders.class.isAssignableFrom(parameter.nestedIfOptional().getNestedParameterType())
                || !parameter.hasParameterAnnotation(RequestHeader.class)) {
            return false;
        }
        if (ObjectUtils.unwrapOptional(argument) instanceof HttpHeaders headers) {
            headers.forEach((name, all) -> all.forEach(value -> values.addHeader(name, value)));
        }
        return true;
    }
}
