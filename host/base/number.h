/* Printing numbers quickly, for tables of millions of them. */
#ifndef VK_HOST_NUMBER_H
#define VK_HOST_NUMBER_H

enum { VK_NUMBER_SIZE = 32 };

/* Writes a number with 0 to 9 decimals, in fewer than VK_NUMBER_SIZE bytes, and nothing for one that is not finite.
 * Returns the end, where it has put a zero. */
char *vk_put_number(char *to, double number, int decimals);

/* Likewise, without the zeros at the end of its decimals. */
char *vk_put_short_number(char *to, double number, int decimals);

#endif
