package dev.curfew.sample;

import dev.curfew.CallTimeoutException;
import dev.curfew.CurfewException;
import dev.curfew.StatusException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** The shop's own API. */
@RestController
@RequestMapping("/books")
class BookController {

    private final BookService books;

    BookController(BookService books) {
        this.books = books;
    }

    @PostMapping
    @Nullable
    Book add(@RequestBody Book book) {
        return books.add(book);
    }

    @GetMapping("/{id}")
    @Nullable
    Book find(@PathVariable int id) {
        return books.find(id);
    }

    @PutMapping("/{id}")
    @Nullable
    Book replace(@PathVariable int id, @RequestBody Book book) {
        return books.replace(id, book);
    }

    @DeleteMapping("/{id}")
    void remove(@PathVariable int id) {
        books.remove(id);
    }

    @PostMapping("/{id}/order")
    @Nullable
    String order(@PathVariable int id) {
        return books.order(id);
    }

    @ExceptionHandler
    ProblemDetail failed(CurfewException failure) {
        if (failure instanceof StatusException refused && refused.status() == 404) {
            return ProblemDetail.forStatus(HttpStatus.NOT_FOUND);
        }
        return ProblemDetail.forStatus(
                failure instanceof CallTimeoutException ? HttpStatus.GATEWAY_TIMEOUT : HttpStatus.BAD_GATEWAY);
    }
}
