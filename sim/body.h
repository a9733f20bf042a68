/* What the simulated sensors touch: the synthetic patient, or a real recording that is replayed. */
#ifndef VK_SIM_BODY_H
#define VK_SIM_BODY_H

typedef enum {
    VK_BODY_ECG_1, /* Volts at the electrodes. For the patient, its placement says which leads these are. */
    VK_BODY_ECG_2,
    VK_BODY_ECG_3,
    VK_BODY_IMPEDANCE, /* Ohms across the chest. */
    VK_BODY_RED,       /* Photocurrent over LED current: nA a mA. */
    VK_BODY_INFRARED,
    VK_BODY_ACCELERATION_X, /* g. Upright, a chest device's y points to the head and its z forwards. */
    VK_BODY_ACCELERATION_Y,
    VK_BODY_ACCELERATION_Z,
    VK_BODY_ROTATION_X, /* Degrees a second. */
    VK_BODY_ROTATION_Y,
    VK_BODY_ROTATION_Z,
    VK_BODY_TEMPERATURE, /* Of the skin, in degrees Celsius. */
    VK_BODY_HUMIDITY,    /* Relative, in percent. */
    VK_BODY_SIGNALS
} vk_body_signal;

typedef struct {
    /* NAN where the sensor does not touch: an electrode that is off, no finger. time_s is true time from the
     * recording's first sample; it may be negative, and never goes back by more than a few seconds. */
    double (*sense)(void *self, vk_body_signal signal, double time_s);
    void *self;
} vk_body;

#endif
