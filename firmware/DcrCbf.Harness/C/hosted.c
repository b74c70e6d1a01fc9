/* The platform on this computer. The two arguments name the input and the output. */
#include <stdio.h>

#include "harness.h"

static FILE *input;
static FILE *output;

int harness_load(void *bytes, int most)
{
    return (int)fread(bytes, 1, (size_t)most, input);
}

void harness_store(const void *bytes, int count)
{
    fwrite(bytes, 1, (size_t)count, output);
}

int main(int count, char **arguments)
{
    input = count == 3 ? fopen(arguments[1], "rb") : NULL;
    output = input ? fopen(arguments[2], "wb") : NULL;
    if (!output)
    {
        perror("The input or the output cannot be opened");
        return 1;
    }

    harness_main();
    return ferror(input) || ferror(output) || fclose(input) || fclose(output);
}
