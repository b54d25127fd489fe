package dev.curfew.test.shop;

import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.registry.ImportHttpServices;

/** An application for the slice to scan. */
@SpringBootApplication
@ImportHttpServices(group = "catalog", basePackageClasses = Shop.class)
class Shop {

    interface Titles {
        @GetExchange("/titles/7")
        String seventh();
    }
}
