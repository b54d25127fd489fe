package dev.curfew.test.shop;

import dev.curfew.support.MapStore;
import org.springframework.stereotype.Component;

@Component("store")
class Store extends MapStore {}
