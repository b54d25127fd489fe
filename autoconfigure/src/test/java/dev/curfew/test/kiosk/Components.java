package dev.curfew.test.kiosk;

import com.google.gson.FieldNamingPolicy;
import com.google.gson.GsonBuilder;
import dev.curfew.RawResponse;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Predicate;
import kotlinx.serialization.json.JsonBuilder;
import org.springframework.boot.gson.autoconfigure.GsonBuilderCustomizer;
import org.springframework.boot.http.converter.autoconfigure.ClientHttpMessageConvertersCustomizer;
import org.springframework.boot.jackson.autoconfigure.JsonMapperBuilderCustomizer;
import org.springframework.boot.kotlinx.serialization.json.autoconfigure.KotlinxSerializationJsonBuilderCustomizer;
import org.springframework.core.convert.support.DefaultConversionService;
import org.springframework.http.MediaType;
import org.springframework.http.converter.HttpMessageConverters;
import org.springframework.http.converter.ObjectToStringHttpMessageConverter;
import org.springframework.stereotype.Component;
import tools.jackson.databind.PropertyNamingStrategies;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.ser.std.ToStringSerializer;

/** Not nested in the application, whose member classes Spring registers without a scan. */
final class Components {

    private Components() {}

    static final MediaType AMOUNT = MediaType.parseMediaType("application/x-amount");
    static final MediaType COUNT = MediaType.parseMediaType("application/x-count");

    record Sale(BigDecimal netPrice) {}

    @Component
    static class Money extends SimpleModule {
        private static final long serialVersionUID = 1;

        Money() {
            addSerializer(BigDecimal.class, ToStringSerializer.instance);
        }
    }

    @Component
    static class JacksonNaming implements JsonMapperBuilderCustomizer {
        @Override
        public void customize(JsonMapper.Builder builder) {
            builder.propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);
        }
    }

    @Component
    static class GsonNaming implements GsonBuilderCustomizer {
        @Override
        public void customize(GsonBuilder builder) {
            builder.setFieldNamingPolicy(FieldNamingPolicy.LOWER_CASE_WITH_DASHES);
        }
    }

    @Component
    static class KotlinIndent implements KotlinxSerializationJsonBuilderCustomizer {
        @Override
        public void customize(JsonBuilder builder) {
            builder.setPrettyPrint(true);
            builder.setPrettyPrintIndent("\t");
        }
    }

    @Component
    static class Amounts extends Numbers {
        Amounts() {
            super(AMOUNT);
        }
    }

    @Component
    static class Counts implements ClientHttpMessageConvertersCustomizer {
        @Override
        public void customize(HttpMessageConverters.ClientBuilder builder) {
            builder.addCustomConverter(new Numbers(COUNT));
        }
    }

    static class Numbers extends ObjectToStringHttpMessageConverter {
        Numbers(MediaType type) {
            super(new DefaultConversionService(), StandardCharsets.UTF_8);
            setSupportedMediaTypes(List.of(type));
        }
    }

    @Component("expired")
    static class Expired implements Predicate<RawResponse> {
        @Override
        public boolean test(RawResponse response) {
            return response.status() == 419;
        }
    }

    @Component
    static class Discounted implements Predicate<Sale> {
        @Override
        public boolean test(Sale sale) {
            return sale.netPrice().signum() == 0;
        }
    }
}
