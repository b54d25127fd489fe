package dev.curfew.internal.bridge;

import dev.curfew.internal.body.Paging;
import java.lang.annotation.Annotation;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.util.ObjectUtils;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.service.invoker.HttpRequestValues;
import org.springframework.web.service.invoker.HttpServiceArgumentResolver;

/** Sends a {@code Pageable} or {@code Sort} argument as a controller with the same signature reads it. */
final class PagingArguments implements HttpServiceArgumentResolver {

    private static final String QUALIFIER = "org.springframework.beans.factory.annotation.Qualifier";

    @Override
    public boolean resolve(@Nullable Object argument, MethodParameter parameter, HttpRequestValues.Builder values) {
        if (!Paging.covers(parameter.nestedIfOptional().getNestedParameterType())
                || Arrays.stream(parameter.getParameterAnnotations()).anyMatch(PagingArguments::saysWhereItGoes)) {
            return false;
        }
        Object paging = ObjectUtils.unwrapOptional(argument);
        if (paging != null) {
            String prefix = MergedAnnotations.from(parameter.getParameterAnnotations())
                    .get(QUALIFIER)
                    .getValue("value", String.class)
                    .filter(name -> !name.isEmpty())
                    .map(name -> name + "_")
                    .orElse("");
            Paging.entries(paging)
                    .forEach((name, value) -> (value instanceof List<?> list ? list : List.of(value))
                            .forEach(each -> values.addRequestParameter(prefix + name, each.toString())));
        }
        return true;
    }

    private static boolean saysWhereItGoes(Annotation annotation) {
        return annotation.annotationType().getPackageName().equals(RequestParam.class.getPackageName());
    }
}
