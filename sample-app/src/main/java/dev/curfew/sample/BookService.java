package dev.curfew.sample;

import dev.curfew.CurfewClient;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;

/** The shop's use of its two clients, which are injected by their names. */
@Service
class BookService {

    private final CurfewClient catalog;
    private final CurfewClient orders;

    BookService(CurfewClient catalog, CurfewClient orders) {
        this.catalog = catalog;
        this.orders = orders;
    }

    @Nullable
    Book add(Book book) {
        return catalog.post("/books").body(book).fetch(Book.class);
    }

    @Nullable
    Book find(int id) {
        return catalog.get("/books/{id}", id).fetch(Book.class);
    }

    @Nullable
    Book replace(int id, Book book) {
        return catalog.put("/books/{id}", id).body(book).fetch(Book.class);
    }

    void remove(int id) {
        catalog.delete("/books/{id}", id).send();
    }

    @Nullable
    String order(int id) {
        return orders.post("/orders").form(Map.of("book", id)).fetch(String.class);
    }
}
