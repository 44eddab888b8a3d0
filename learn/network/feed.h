/* How tensors reach a network while it is trained.
 *
 * They are standardised channel by channel, which spares the first layer from learning their
 * scale. That is an affine map, so it is folded into that layer afterwards, and the network that
 * is kept takes the tensors as they are. Images are also moved a little, at random. */
#ifndef DLP_LEARN_NETWORK_FEED_H
#define DLP_LEARN_NETWORK_FEED_H

#include "base/random.h"
#include "learn/network/network.h"

typedef Vec(const Tensor *) Sample;

typedef struct Feed {
    Shape shape;
    const Layer *layer;      /* that takes the map in; NULL if there is none, and no map */
    float *centres, *scales; /* for each number of a row of pixels */
    float *spare;            /* room for a tensor */
} Feed;

Feed feed_new(Arena *arena, const Network *network, const Sample *sample);
/* Moves the image by so many pixels, repeating those at its edge. */
void feed_tensor(const Feed *feed, const Tensor *tensor, int down, int across, float *out);

/* Turns parameters for standardised tensors into ones for the tensors as they are, and back. */
void feed_fold(const Feed *feed, float *parameters);
void feed_unfold(const Feed *feed, float *parameters);

#endif
