# `make` builds a flight computer on standard input and output. For firmware, take flight.c, table.c and the headers.

CFLAGS ?= -std=c99 -O2 -pedantic -Wall -Wextra
OBJECTS = flight.o table.o main.o

computer: $(OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(OBJECTS)

%.o: %.c softdock.h softdock_words.h arithmetic.h
	$(CC) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

.PHONY: clean
clean:
	rm -f computer $(OBJECTS)
